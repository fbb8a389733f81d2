//! Parses QCIR statements in any order, with or without a header, into numbered symbols.
//!
//! Invariant: a symbol's name is the slice of the text where it first occurs, and so is its place.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while1};
use nom::character::complete::{alpha1, digit1};
use nom::combinator::{not, opt};
use nom::sequence::{preceded, terminated};

use super::plain;
use crate::format::cursor::{
    Cursor, Parsed, blanks, is_word_byte, label_comment, line_end, rest_of_line, spaces,
};
use crate::format::diagnostic::{Fault, Warnings};
use crate::format::symbols::Symbols;
use crate::model::{Clauses, GateKind, Lit, Player};
use crate::translate::prenex::Operator;

/// What the file says about a symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Undeclared,
    /// In a prefix line.
    Declared,
    /// Defined by the statement with this index.
    Gate(u32),
}

pub(super) struct Definition {
    pub(super) symbol: u32,
    pub(super) offset: u32,
    pub(super) operator: Operator,
}

/// The variables of all literals here are symbols.
#[derive(Default)]
pub(super) struct Statements<'a> {
    pub(super) symbols: Symbols<'a>,
    pub(super) roles: Vec<Role>,
    pub(super) free: Vec<usize>,
    pub(super) prefix: Vec<(Player, usize)>,
    /// The literal and its offset.
    pub(super) output: Option<(Lit, usize)>,
    pub(super) definitions: Vec<Definition>,
    /// For each definition; those of a quantifier gate are its variables, then its body.
    pub(super) operands: Clauses,
    pub(super) labels: Vec<(&'a [u8], String)>,
}

fn is_name_byte(byte: u8) -> bool {
    byte > b' ' && !matches!(byte, b'(' | b')' | b',' | b';' | b'=' | b'#' | 0x7f)
}

/// Whether a reader of the standard takes `name`.
pub(super) fn is_standard_name(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(is_word_byte)
}

fn name(input: &[u8]) -> Parsed<'_, &str> {
    let text = |bytes| str::from_utf8(bytes).ok().filter(|name| name.chars().all(is_name_character));
    preceded(not(tag("-")), take_while1(is_name_byte)).map_opt(text).parse_complete(input)
}

/// Dashes and invisible characters beyond ASCII would silently make `−x` a new variable.
fn is_name_character(character: char) -> bool {
    character.is_ascii() || character.is_alphanumeric()
}

/// `keyword(` or `name = keyword(`, by which a file without a header is known.
pub(in crate::format) fn statement_start(input: &[u8]) -> Parsed<'_, ()> {
    let opening =
        alt((tag_no_case("exists"), tag_no_case("forall"), tag_no_case("free"), tag_no_case("output")));
    let gate = preceded((name, blanks, tag("="), blanks), alpha1);
    (opening.or(gate), blanks, tag("(")).map(|_| ()).parse_complete(input)
}

fn header(input: &[u8]) -> Parsed<'_, ()> {
    (tag("#QCIR-G14"), blanks, opt(digit1), line_end).map(|_| ()).parse_complete(input)
}

fn operator(keyword: &str) -> Option<Operator> {
    const KEYWORDS: [(&str, Operator); 6] = [
        ("and", Operator::Logic(GateKind::And)),
        ("or", Operator::Logic(GateKind::Or)),
        ("xor", Operator::Logic(GateKind::Xor)),
        ("ite", Operator::Logic(GateKind::Ite)),
        ("exists", Operator::Quantifier(Player::Exists)),
        ("forall", Operator::Quantifier(Player::ForAll)),
    ];
    KEYWORDS.iter().find(|(known, _)| known.eq_ignore_ascii_case(keyword)).map(|&(_, operator)| operator)
}

pub(super) fn parse<'a>(text: &'a [u8], warnings: &mut Warnings) -> Result<Statements<'a>, Fault> {
    let cursor = Cursor::new(text);
    if !cursor.sees(header) {
        warnings.add_plain(0, "the file does not begin with the line `#QCIR-G14`");
    }
    let file = Statements { symbols: Symbols::for_text(text.len()), ..Statements::default() };
    let mut reader = Reader { cursor, warnings, file, list: Vec::new() };
    reader.skip_filler();
    while reader.cursor.peek().is_some() {
        match reader.cursor.accept(plain::gates) {
            Some(gates) => reader.plain_gates(&gates)?,
            None => reader.statement()?,
        }
    }
    Ok(reader.file)
}

/// The cursor always stands on a token, past any filler.
struct Reader<'a, 'w> {
    cursor: Cursor<'a>,
    warnings: &'w mut Warnings,
    file: Statements<'a>,
    /// The literals of the current statement.
    list: Vec<Lit>,
}

impl<'a> Reader<'a, '_> {
    #[inline]
    fn skip_filler(&mut self) {
        self.cursor.accept(spaces);
        while self.cursor.accept(tag("#")).is_some() {
            self.file.labels.extend(self.cursor.accept(label_comment));
            self.cursor.accept((rest_of_line, spaces));
        }
    }

    #[inline]
    fn accept(&mut self, token: &'static str) -> bool {
        let found = self.cursor.accept(tag(token)).is_some();
        if found {
            self.skip_filler();
        }
        found
    }

    fn expect(&mut self, token: &'static str, what: &str) -> Result<(), Fault> {
        if self.accept(token) { Ok(()) } else { Err(self.cursor.unexpected(what)) }
    }

    fn name(&mut self, what: &str) -> Result<&'a str, Fault> {
        let name = self.cursor.expect(name, what)?;
        self.skip_filler();
        Ok(name)
    }

    #[inline]
    fn symbol(&mut self, name: &'a str) -> usize {
        let (symbol, is_new) = self.file.symbols.insert(name);
        if is_new {
            self.file.roles.push(Role::Undeclared);
            if !is_standard_name(name) {
                let message = format_args!("the name {name} has more than letters, digits and `_`");
                self.warnings.add("name", self.cursor.offset_of(name), message);
            }
        }
        symbol
    }

    fn literal(&mut self) -> Result<Lit, Fault> {
        let negated = self.accept("-");
        let name = self.name("a name")?;
        Ok(Lit::new(self.symbol(name), !negated))
    }

    /// Runs `item` on each entry of a list, and moves past the `closer` that ends it.
    fn each(
        &mut self,
        closer: &'static str,
        mut item: impl FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        if self.accept(closer) {
            return Ok(());
        }
        item(self)?;
        while self.accept(",") {
            item(self)?;
        }
        self.expect(closer, if closer == ";" { "`,` or `;`" } else { "`,` or `)`" })
    }

    fn statement(&mut self) -> Result<(), Fault> {
        let offset = self.cursor.offset();
        let word = self.name("a statement")?;
        if self.accept("=") {
            return self.gate(word, offset);
        }
        self.expect("(", "`=` or `(`")?;
        match operator(word) {
            Some(Operator::Quantifier(player)) => self.prefix_line(Some(player), offset),
            _ if word.eq_ignore_ascii_case("free") => self.prefix_line(None, offset),
            _ if word.eq_ignore_ascii_case("output") => self.output(offset),
            _ => {
                Err(Fault::new(offset, format_args!("expected free, exists, forall or output, found {word}"))
                    .hint("a gate is written `name = and(a, -b)`"))
            }
        }
    }

    /// `player` is `None` for `free`.
    fn prefix_line(&mut self, player: Option<Player>, offset: usize) -> Result<(), Fault> {
        if self.file.output.is_some() || !self.file.definitions.is_empty() {
            self.warnings.add_plain(offset, "a prefix line after the output or a gate");
        } else if player.is_none() && !self.file.prefix.is_empty() {
            self.warnings.add_plain(offset, "`free` after a quantifier; its variables are still outermost");
        }
        if self.cursor.peek() == Some(b')') {
            self.warnings.add_plain(offset, "an empty quantifier block");
        }
        self.each(")", |reader| {
            let name = reader.name("a variable")?;
            let symbol = reader.symbol(name);
            let problem = match std::mem::replace(&mut reader.file.roles[symbol], Role::Declared) {
                Role::Undeclared => {
                    match player {
                        Some(player) => reader.file.prefix.push((player, symbol)),
                        None => reader.file.free.push(symbol),
                    }
                    return Ok(());
                }
                Role::Declared => "is bound twice in the prefix",
                Role::Gate(_) => "is both a gate and a quantified variable",
            };
            Err(Fault::new(reader.cursor.offset_of(name), format_args!("{name} {problem}")))
        })
    }

    fn output(&mut self, offset: usize) -> Result<(), Fault> {
        let place = self.cursor.offset();
        let lit = self.literal()?;
        self.expect(")", "`)` after the one output")?;
        if !self.file.definitions.is_empty() {
            self.warnings.add_plain(offset, "the output stands after a gate");
        }
        match self.file.output.replace((lit, place)) {
            Some((earlier, _)) if earlier != lit => Err(Fault::new(offset, "a second, different output")),
            Some(_) => {
                self.warnings.add_plain(offset, "the output is stated twice");
                Ok(())
            }
            None => Ok(()),
        }
    }

    fn gate(&mut self, gate: &'a str, offset: usize) -> Result<(), Fault> {
        let symbol = self.symbol(gate);
        let keyword = terminated(name.map_opt(operator), blanks);
        let operator = self.cursor.expect(keyword, "and, or, xor, ite, exists or forall")?;
        self.expect("(", "`(`")?;
        self.operands(operator, offset)?;
        self.define(symbol, operator, offset)
    }

    fn plain_gates(&mut self, gates: &plain::Gates<'a>) -> Result<(), Fault> {
        let symbols = self.file.symbols.insert_all(gates.words.iter().map(|entry| entry.0));
        self.file.roles.resize(self.file.symbols.len(), Role::Undeclared);
        let mut start = 0;
        for &(kind, count) in &gates.kinds {
            let operands = start + 1..start + 1 + count;
            let signed = symbols[operands.clone()].iter().zip(&gates.words[operands.clone()]);
            self.list.clear();
            self.list.extend(signed.map(|(&symbol, word)| Lit::new(symbol as usize, word.1)));
            let offset = self.cursor.offset_of(gates.words[start].0.bytes);
            self.define(symbols[start] as usize, Operator::Logic(kind), offset)?;
            start = operands.end;
        }
        self.skip_filler();
        Ok(())
    }

    /// The operands are in the list.
    #[inline]
    fn define(&mut self, symbol: usize, operator: Operator, offset: usize) -> Result<(), Fault> {
        let (gate, file) = (self.file.symbols[symbol], &mut self.file);
        match file.roles[symbol] {
            Role::Undeclared => {
                file.roles[symbol] = Role::Gate(file.definitions.len() as u32);
                file.definitions.push(Definition { symbol: symbol as u32, offset: offset as u32, operator });
                file.operands.push(self.list.iter().copied());
                Ok(())
            }
            Role::Declared => {
                Err(Fault::new(offset, format_args!("{gate} is both a gate and a quantified variable")))
            }
            Role::Gate(index) => {
                let earlier = (file.definitions[index as usize].operator, file.operands.get(index as usize));
                if earlier.0 != operator || !same_operands(operator, earlier.1, &self.list) {
                    return Err(Fault::new(
                        offset,
                        format_args!("gate {gate} has two different definitions"),
                    ));
                }
                self.warnings.add(
                    "repeated",
                    offset,
                    format_args!("the definition of gate {gate} is repeated"),
                );
                Ok(())
            }
        }
    }

    fn operands(&mut self, operator: Operator, offset: usize) -> Result<(), Fault> {
        self.list.clear();
        if let Operator::Quantifier(_) = operator {
            self.each(";", |reader| {
                let name = reader.name("a variable")?;
                let symbol = reader.symbol(name);
                reader.list.push(Lit::positive(symbol));
                Ok(())
            })?;
            let body = self.literal()?;
            self.list.push(body);
            return self.expect(")", "`)` after the one literal of a quantifier gate");
        }
        self.each(")", |reader| reader.literal().map(|lit| reader.list.push(lit)))?;
        if let Operator::Logic(kind) = operator
            && let Some(wanted) = kind.arity().filter(|&wanted| wanted != self.list.len())
        {
            let message = format_args!("{} takes {wanted} inputs, not {}", kind.keyword(), self.list.len());
            return Err(Fault::new(offset, message));
        }
        Ok(())
    }
}

fn same_operands(operator: Operator, first: &[Lit], second: &[Lit]) -> bool {
    let sorted = |operands: &[Lit]| {
        let mut operands = operands.to_vec();
        operands.sort_unstable();
        operands
    };
    let commutes = matches!(operator, Operator::Logic(kind) if kind != GateKind::Ite);
    first == second || (commutes && first.len() == second.len() && sorted(first) == sorted(second))
}
