//! One program in HiGHS, through its C interface. The `highs` crate has no bases and no callbacks.

use std::ffi::{CString, c_char, c_int, c_void};
use std::fmt::Display;

use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut, HighsInt};

use super::Request;
use crate::budget::{Budget, Stopped};
use crate::oracle::lp::{Place, Problem, float_limits};

const SIMPLEX_INTERRUPT: c_int = 1;
const MIP_INTERRUPT: c_int = 6;
const ROW_WISE: HighsInt = 2;
const WORK_PER_CALL: u64 = 1_000_000;

pub(super) struct Instance {
    highs: *mut c_void,
    /// Our variable behind each of its columns, and of its rows.
    columns: Vec<usize>,
    rows: Vec<usize>,
}

/// Charges a budget for the simplex iterations that HiGHS reports.
struct Meter<'a> {
    budget: &'a Budget,
    work_per_iteration: u64,
    iterations: u64,
    request: Option<Request>,
    start: u64,
}

impl Instance {
    /// `None` if HiGHS refuses the program.
    pub(super) fn new(problem: &Problem, integers: &[usize]) -> Option<Self> {
        let rows: Vec<usize> = problem.rows.iter().map(|row| row.0).collect();
        let columns: Vec<usize> =
            (0..problem.costs.len()).filter(|var| rows.binary_search(var).is_err()).collect();
        let mut index_of = vec![0; problem.costs.len()];
        columns.iter().zip(0..).for_each(|(&var, index)| index_of[var] = index);
        let limits = |vars: &[usize]| vars.iter().map(|&var| float_limits(&problem.bounds[var])).unzip();
        let [(lower, upper), (row_lower, row_upper)]: [(Vec<f64>, Vec<f64>); 2] =
            [limits(&columns), limits(&rows)];
        let costs: Vec<f64> = columns.iter().map(|&var| problem.costs[var].to_f64()).collect();
        let mut integrality: Vec<HighsInt> = vec![0; columns.len()];
        integers.iter().for_each(|&var| integrality[index_of[var] as usize] = 1);
        let (mut starts, mut indices, mut values): (Vec<HighsInt>, Vec<HighsInt>, Vec<f64>) =
            Default::default();
        for (_, terms) in &problem.rows {
            starts.push(indices.len().try_into().ok()?);
            indices.extend(terms.iter().map(|term| index_of[term.0]));
            values.extend(terms.iter().map(|term| term.1.to_f64()));
        }
        let [column_count, row_count, entry_count] =
            [columns.len(), rows.len(), values.len()].map(HighsInt::try_from);
        // SAFETY: it takes no argument.
        let mut instance = Self { highs: unsafe { highs_sys::Highs_create() }, columns, rows };
        instance.set("output_flag", false);
        instance.set("threads", 1);
        // SAFETY: each array has the length that the counts give it, and HiGHS copies them.
        let status = unsafe {
            highs_sys::Highs_passMip(
                instance.highs,
                column_count.ok().filter(|&count| count > 0)?,
                row_count.ok()?,
                entry_count.ok()?,
                ROW_WISE,
                highs_sys::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                costs.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                row_lower.as_ptr(),
                row_upper.as_ptr(),
                starts.as_ptr(),
                indices.as_ptr(),
                values.as_ptr(),
                if integers.is_empty() { std::ptr::null() } else { integrality.as_ptr() },
            )
        };
        (status == highs_sys::STATUS_OK).then_some(instance)
    }

    pub(super) fn set(&mut self, option: &str, value: impl Display) {
        let [name, text] =
            [option.to_owned(), value.to_string()].map(|text| CString::new(text).expect("it has no NUL"));
        // SAFETY: the instance is live, and HiGHS parses the text as the option's type asks.
        let status =
            unsafe { highs_sys::Highs_setStringOptionValue(self.highs, name.as_ptr(), text.as_ptr()) };
        assert_eq!(status, highs_sys::STATUS_OK, "HiGHS takes {option} = {value}");
    }

    /// Returns the model's status.
    pub(super) fn run(&mut self, request: Option<Request>, budget: &Budget) -> Result<HighsInt, Stopped> {
        let work_per_iteration = 20_000 + 25 * (self.rows.len() + self.columns.len()).min(10_000) as u64;
        let mut meter = Meter { budget, work_per_iteration, iterations: 0, request, start: budget.spent() };
        // SAFETY: the instance is live, and `poll` is called only during the run, while `meter` is.
        let status = unsafe {
            highs_sys::Highs_setCallback(self.highs, Some(poll), (&raw mut meter).cast());
            highs_sys::Highs_startCallback(self.highs, SIMPLEX_INTERRUPT);
            highs_sys::Highs_startCallback(self.highs, MIP_INTERRUPT);
            highs_sys::Highs_run(self.highs);
            highs_sys::Highs_getModelStatus(self.highs)
        };
        budget.spend(WORK_PER_CALL).map(|()| status)
    }

    pub(super) fn objective(&self) -> f64 {
        // SAFETY: the instance is live.
        unsafe { highs_sys::Highs_getObjectiveValue(self.highs) }
    }

    pub(super) fn dual_bound(&self) -> f64 {
        let mut bound = f64::NEG_INFINITY;
        // SAFETY: the instance is live, and the name ends in NUL.
        unsafe {
            highs_sys::Highs_getDoubleInfoValue(self.highs, c"mip_dual_bound".as_ptr(), &raw mut bound)
        };
        bound
    }

    /// By our variable, after a run that found a solution.
    pub(super) fn values(&self) -> Vec<f64> {
        let (mut found, none) = (vec![0.0; self.columns.len()], std::ptr::null_mut());
        // SAFETY: there is room for each column, and HiGHS skips the null arrays.
        unsafe { highs_sys::Highs_getSolution(self.highs, found.as_mut_ptr(), none, none, none) };
        let mut values = vec![0.0; self.columns.len() + self.rows.len()];
        self.columns.iter().zip(found).for_each(|(&var, value)| values[var] = value);
        values
    }

    /// By our variable, after an optimal run of a linear program.
    pub(super) fn basis(&self) -> Vec<Place> {
        let (mut of_columns, mut of_rows) = (vec![0; self.columns.len()], vec![0; self.rows.len()]);
        // SAFETY: there is room for each column and each row.
        unsafe { highs_sys::Highs_getBasis(self.highs, of_columns.as_mut_ptr(), of_rows.as_mut_ptr()) };
        let mut places = vec![Place::Lower; self.columns.len() + self.rows.len()];
        for (&var, status) in self.columns.iter().zip(of_columns).chain(self.rows.iter().zip(of_rows)) {
            places[var] = match status {
                1 => Place::Basic,
                2 => Place::Upper,
                _ => Place::Lower,
            };
        }
        places
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the instance is live, and not used again.
        unsafe { highs_sys::Highs_destroy(self.highs) }
    }
}

unsafe extern "C" fn poll(
    kind: c_int,
    _message: *const c_char,
    output: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    meter: *mut c_void,
) {
    // SAFETY: `meter` is the pointer given in `run`; the others are HiGHS's own, or null.
    let (meter, output, input) = unsafe { (&mut *meter.cast::<Meter>(), output.as_ref(), input.as_mut()) };
    let (Some(output), Some(input)) = (output, input) else { return };
    let count = if kind == MIP_INTERRUPT {
        output.mip_total_lp_iterations
    } else {
        output.simplex_iteration_count.into()
    };
    let count = u64::try_from(count).unwrap_or(0);
    let fresh = count.saturating_sub(std::mem::replace(&mut meter.iterations, count));
    let is_stopped = meter.budget.spend(1000 + fresh * meter.work_per_iteration).is_err();
    let is_enough = |request: &Request| {
        kind == MIP_INTERRUPT
            && output.mip_primal_bound < request.cutoff
            && meter.budget.spent() - meter.start > request.ration
    };
    input.user_interrupt = (is_stopped || meter.request.as_ref().is_some_and(is_enough)).into();
}
