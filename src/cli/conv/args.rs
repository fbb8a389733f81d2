//! qipconv's command line.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueHint};

use super::target::{Target, target_parser};
use crate::cli::input::InputArgs;
use crate::format::{DEFAULT_EXPANSION_LIMIT, Packing, ReadOptions, WriteOptions, asks_for_binary_aiger};
use crate::model::Number;
use crate::translate::Prenexing;

const EXAMPLES: &str = "\
Examples:
  qipconv game.qcir -o game.qdimacs                 Convert; the ending tells the format
  qipconv plan.qlp --bound 42 --to qdimacs          Ask as a QBF whether 42 or better can be reached
  qipconv game.qdimacs.xz --negate -o other.qcir.gz Swap the players; packed in and out
  qipconv plan.qlp --to lp -o scenarios.lp          Expand into one integer program
  qipconv attack.mps -o attack.qlp                  Read a bilevel program, with attack.aux
  qipconv attack.qlp --to mibs -o attack.mps        Write attack.mps and attack.aux for MibS
  qipconv suite/ --to qcir -o converted/ -j 8       Convert a whole folder
  qipconv suite/ --stats --json                     Describe each model in one line

Exit codes: 0 done, 1 an input could not be converted, 2 an error in the call.";

const TRANSLATION: &str = "Translation";

/// Converts between the formats of quantified Boolean formulas and quantified integer programs
///
/// The output has the input's truth value, and its optimum if the target has objectives. If INPUT
/// is a folder, every file below it is converted into the folder OUTPUT.
#[derive(Parser, Debug)]
#[command(name = "qipconv", version, after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    pub(super) input: InputArgs,

    /// The file or folder to write; standard output if `-` or absent
    #[arg(short, long, value_name = "OUTPUT", value_hint = ValueHint::AnyPath)]
    pub(super) output: Option<PathBuf>,

    /// The output's format; lp and mps are the full expansion, mibs an MPS file with its .aux file [default: from OUTPUT's ending]
    #[arg(long, value_name = "FORMAT", value_parser = target_parser(), ignore_case = true)]
    pub(super) to: Option<Target>,

    /// Pack the output [default: from OUTPUT's ending]
    #[arg(long, value_name = "KIND", value_parser = packing_parser())]
    pub(super) compress: Option<Packing>,

    /// Convert this many files of a folder at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    pub(super) jobs: Option<NonZeroUsize>,

    /// Describe the model instead of converting it
    #[arg(long, conflicts_with_all = ["to", "compress"])]
    pub(super) stats: bool,

    /// Give --stats as JSON, one line a model
    #[arg(long, requires = "stats", conflicts_with = "to")]
    pub(super) json: bool,

    /// Replace the objective by the question whether K or better can be reached
    #[arg(long, value_name = "K", allow_hyphen_values = true, help_heading = TRANSLATION)]
    pub(super) bound: Option<Number>,

    /// Drop the objective, if there is one, and ask only whether the rows can be met
    #[arg(long, conflicts_with = "bound", help_heading = TRANSLATION)]
    pub(super) drop_objective: bool,

    /// Swap the players, so that true becomes false
    #[arg(long, help_heading = TRANSLATION)]
    pub(super) negate: bool,

    /// Preprocess; the value stays, but variables may go
    #[arg(long, help_heading = TRANSLATION)]
    pub(super) simplify: bool,

    /// Where the quantifiers inside a QCIR circuit go
    #[arg(long, value_name = "STRATEGY", value_parser = prenexing_parser(), default_value = "outermost", help_heading = TRANSLATION)]
    prenex: Prenexing,

    /// Turn clauses into a circuit one for one, without looking for the gates that they encode
    #[arg(long, help_heading = TRANSLATION)]
    pub(super) no_gate_recovery: bool,

    /// In QCIR, keep names, xor and ite, which not every solver reads
    #[arg(long, help_heading = TRANSLATION)]
    keep_names: bool,

    /// The most coefficients in the expansion of --to lp and mps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_EXPANSION_LIMIT, help_heading = TRANSLATION)]
    pub(super) expansion_limit: usize,
}

impl Arguments {
    pub(super) fn read_options(&self) -> ReadOptions {
        ReadOptions { prenexing: self.prenex, ..self.input.reading.options() }
    }

    pub(super) fn write_options(&self, output: Option<&Path>) -> WriteOptions {
        WriteOptions {
            keep_names: self.keep_names,
            expansion_limit: self.expansion_limit,
            binary_aiger: output.is_some_and(asks_for_binary_aiger),
        }
    }
}

fn packing_parser() -> impl TypedValueParser<Value = Packing> {
    one_of(Packing::ALL.map(|packing| (PossibleValue::new(packing.ending()), packing)))
}

fn prenexing_parser() -> impl TypedValueParser<Value = Prenexing> {
    let strategies = [
        ("outermost", "all as far out as they can go", Prenexing::Outermost),
        ("innermost", "all as far in as they can go", Prenexing::Innermost),
        ("exists-first", "existential ones out, universal ones in", Prenexing::ExistsFirst),
        ("forall-first", "universal ones out, existential ones in", Prenexing::ForAllFirst),
    ];
    one_of(strategies.map(|(name, help, strategy)| (PossibleValue::new(name).help(help), strategy)))
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(PossibleValue, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.clone().map(|(name, _)| name)).map(move |given| {
        choices.iter().find(|(name, _)| name.get_name() == given).expect("clap has checked the value").1
    })
}

pub(super) fn usage_error(message: &str) -> ! {
    <Arguments as clap::CommandFactory>::command()
        .error(clap::error::ErrorKind::MissingRequiredArgument, message)
        .exit()
}
