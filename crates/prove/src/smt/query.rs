//! One question for the solver.

use super::{Formula, Sum, Values, Var};

/// Are there values of the unknowns that satisfy all the formulas?
pub(crate) struct Query {
    /// Whether numbers are whole. If not, they are rational.
    whole: bool,
    flags: Vec<Var>,
    numbers: Vec<Var>,
    formulas: Vec<Formula>,
}

impl Query {
    pub fn in_integers() -> Self {
        Self { whole: true, flags: Vec::new(), numbers: Vec::new(), formulas: Vec::new() }
    }

    pub fn in_rationals() -> Self {
        Self { whole: false, ..Self::in_integers() }
    }

    pub fn declare_flag(&mut self, var: Var) {
        self.flags.push(var);
    }

    /// Declares a number that is 0 or more.
    pub fn declare_amount(&mut self, var: Var) {
        self.numbers.push(var);
        self.require(Sum::of([var]).at_least(0));
    }

    pub fn require(&mut self, formula: Formula) {
        self.formulas.push(formula);
    }

    /// The result of `ask` for this query with one more formula.
    pub fn with<T>(&mut self, formula: Formula, ask: impl FnOnce(&Self) -> T) -> T {
        self.require(formula);
        let result = ask(self);
        self.formulas.pop();
        result
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Var> {
        self.flags.iter().chain(&self.numbers).copied()
    }

    pub fn is_solved_by(&self, values: &Values) -> bool {
        (!self.whole || values.0.values().all(|value| value.is_integer()))
            && self.formulas.iter().all(|formula| values.satisfy(formula))
    }

    /// A script that any solver of SMT-LIB 2 can run.
    pub fn script(&self) -> String {
        let (logic, sort) = if self.whole { ("QF_LIA", "Int") } else { ("QF_LRA", "Real") };
        let mut script = format!("(set-logic {logic})\n");
        script.extend(self.flags.iter().map(|var| format!("(declare-const {var} Bool)\n")));
        script.extend(self.numbers.iter().map(|var| format!("(declare-const {var} {sort})\n")));
        script.extend(self.formulas.iter().map(|formula| format!("(assert {formula})\n")));
        script + "(check-sat)\n"
    }
}
