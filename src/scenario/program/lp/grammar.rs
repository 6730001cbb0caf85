//! The syntax of the CPLEX LP format, one statement at a time.
//!
//! A statement may run over several lines. Each rule that the reader calls also gives the length
//! of the text that it took.

/// A keyword that begins a section.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Heading {
    Minimise,
    Maximise,
    Constraints,
    Bounds,
    Integers,
    Binaries,
    Piecewise,
    /// A section that must be empty, and what it would hold.
    Unsupported(&'static str),
    End,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Dialect {
    #[default]
    Standard,
    /// HiGHS also writes names that begin with a digit or a point. It gives every term a
    /// coefficient, so those can be told from numbers.
    Highs,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The same comparison, read from the right.
    fn reversed(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

/// How an expression or a column compares with a number.
pub(super) type Side = (Relation, f64);

/// A coefficient times no column, one, or two.
#[derive(Debug, Clone, Copy)]
pub(super) enum Term<'a> {
    Constant(f64),
    Linear(f64, &'a str),
    Quadratic(f64, &'a str, &'a str),
}

impl Term<'_> {
    fn times(self, factor: f64) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(factor * value),
            Self::Linear(value, name) => Self::Linear(factor * value, name),
            Self::Quadratic(value, a, b) => Self::Quadratic(factor * value, a, b),
        }
    }
}

/// The objective, which has no sides, or a constraint, which has one or two.
pub(super) struct Expression<'a> {
    pub(super) label: Option<&'a str>,
    pub(super) terms: Vec<Term<'a>>,
    pub(super) sides: Vec<Side>,
}

fn is_name_letter(letter: char) -> bool {
    !letter.is_whitespace() && !letter.is_control() && !"+-−*^:<>=≤≥[]\\".contains(letter)
}

/// Text such as `2(x + y)` or `3 x;` is no list of names, although the format would allow them.
fn checked_name(name: &str) -> Result<&str, &'static str> {
    if name.matches('(').count() != name.matches(')').count() {
        Err("a name; expressions have no round brackets")
    } else if name.ends_with([';', ',']) {
        Err("a name without `;` or `,` at its end")
    } else {
        Ok(name)
    }
}

peg::parser! {
    pub(super) grammar lp(dialect: Dialect) for str {
        rule blank() = quiet!{[letter if letter.is_whitespace() && letter != '\n']}
        rule comment() = quiet!{"\\" [^ '\n']* / "/*" (!"*/" [_])* "*/"}
        /// Blanks and comments within a line.
        rule inline() = (blank() / comment())*
        rule _ = (blank() / comment() / quiet!{"\n"})*
        rule line_end() = inline() ("\n" / ![_])

        rule letter() = [letter if is_name_letter(letter)]
        /// Gurobi writes subscripts in square brackets.
        rule subscript() = "[" (letter() / "-")* "]"
        rule word() -> &'input str
            = quiet!{$(!['0'..='9' | '.' | '/' | ',' | ';'] letter() (letter() / subscript())*)}
            / expected!("a name")
        rule name() -> &'input str = name:word() {? checked_name(name) }
        /// Where no number can stand.
        rule sure_name() -> &'input str
            = name() / quiet!{name:$(['0'..='9' | '.'] letter()*) {? (dialect == Dialect::Highs).then_some(name).ok_or("") }}
        rule keyword(text: &str)
            = quiet!{found:$(['a'..='z' | 'A'..='Z' | '.']+) !letter() {? found.eq_ignore_ascii_case(text).then_some(()).ok_or("") }}
        /// A row's name may also begin with a digit.
        rule label() -> &'input str = quiet!{name:$((letter() / subscript() / "-" letter())+) inline() ":" { name }}

        rule digits() = ['0'..='9']+
        rule number() -> f64
            = quiet!{text:$((digits() ("." digits()?)? / "." digits()) (['e' | 'E'] ['+' | '-']? digits())?) !"." {? text.parse().or(Err("")) }}
            / expected!("a number")
        rule sign() -> f64 = quiet!{"+" { 1.0 } / ['-' | '−'] !">" { -1.0 }} / expected!("`+` or `-`")
        rule signs() -> f64 = all:(sign() ++ _) _ { all.iter().product() }
        rule infinity() -> f64 = (keyword("inf") / keyword("infinity")) { f64::INFINITY }
        rule value() -> f64 = sign:signs()? size:(number() / infinity()) { sign.unwrap_or(1.0) * size }
        rule relation() -> Relation
            = quiet!{
                ("<=" / "=<" / "<" / "≤") { Relation::AtMost }
                / (">=" / "=>" / ">" / "≥") { Relation::AtLeast }
                / ("==" / "=") { Relation::Equal }
            }
            / expected!("`<=`, `>=` or `=`")

        rule sense() -> Heading
            = (keyword("minimize") / keyword("minimise") / keyword("minimum") / keyword("min")) { Heading::Minimise }
            / (keyword("maximize") / keyword("maximise") / keyword("maximum") / keyword("max")) { Heading::Maximise }
        rule subject_to()
            = keyword("subject") _ keyword("to") / keyword("such") _ keyword("that")
            / keyword("st") / keyword("s.t.") / keyword("st.") / keyword("s.t")
        rule section() -> Heading
            = (keyword("lazy") inline() keyword("constraints") / keyword("user") inline() keyword("cuts")) { Heading::Constraints }
            / (keyword("bounds") / keyword("bound")) { Heading::Bounds }
            / (keyword("general") / keyword("gen")) inline() (keyword("constraints") / keyword("constrs") / keyword("cons")) {
                Heading::Unsupported("general constraints")
            }
            / (keyword("generals") / keyword("general") / keyword("gen") / keyword("integers") / keyword("integer") / keyword("int")) {
                Heading::Integers
            }
            / (keyword("binaries") / keyword("binary") / keyword("bin")) { Heading::Binaries }
            / (keyword("semi") ("-" keyword("continuous"))? / keyword("semis")) { Heading::Unsupported("semi-continuous columns") }
            / (keyword("sos") / "sos1" !letter() / "sos2" !letter()) { Heading::Unsupported("special ordered sets") }
            / keyword("pwlobj") { Heading::Piecewise }
            / keyword("end") { Heading::End }
        /// What shows that a word such as `gen` is a row or a column, and no keyword.
        rule continuation() = inline() (":" / relation() / sign() / "*" / "^" / keyword("free") line_end())
        rule later_heading() -> Heading
            = quiet!{
                subject_to() (inline() ":" &line_end() / !(inline() (":" / relation()))) { Heading::Constraints }
                / keyword("bounds") inline() ":" &line_end() { Heading::Bounds }
                / heading:section() !continuation() { heading }
            }

        /// Where an expression may go on, a keyword counts only at the start of a line.
        rule before_heading() = inline() quiet!{"\n"} _ later_heading()
        rule factor() -> f64 = size:number() !before_heading() _ (quiet!{"*"} _)? { size }
        rule scaled_column() -> (f64, &'input str)
            = size:factor() !label() name:sure_name() { (size, name) } / !label() name:name() { (1.0, name) }
        rule square_or_product() -> Term<'input>
            = own:scaled_column() _ other:("^" _ "2" !digits() { own.1 } / "*" _ name:sure_name() { name }) {
                Term::Quadratic(own.0, own.1, other)
            }
        rule bracket() -> Vec<Term<'input>>
            = quiet!{"["} _ first:(sign:signs()? term:square_or_product() { term.times(sign.unwrap_or(1.0)) })?
              rest:(_ sign:signs() term:square_or_product() { term.times(sign) })* _ "]"
              divisor:(_ "/" _ divisor:number() { divisor })? {
                let share = 1.0 / divisor.unwrap_or(1.0);
                first.into_iter().chain(rest).map(|term| term.times(share)).collect()
            }
        rule summand() -> Vec<Term<'input>>
            = bracket()
            / own:scaled_column() { vec![Term::Linear(own.0, own.1)] }
            / size:number() { vec![Term::Constant(size)] }
        rule sum() -> Vec<Term<'input>>
            = first:(sign:signs()? own:summand() { (sign.unwrap_or(1.0), own) })
              rest:(_ sign:signs() own:summand() { (sign, own) })* {
                let all = std::iter::once(first).chain(rest);
                all.flat_map(|(sign, own)| own.into_iter().map(move |term| term.times(sign))).collect()
            }
        rule left_side() -> Side = value:value() _ relation:relation() _ { (relation.reversed(), value) }
        rule right_side() -> Side = _ relation:relation() _ value:value() { (relation, value) }
        /// Without this, the `z` of `x >= 2 z` would begin the next statement.
        rule statement_end()
            = &(inline() label() / blank() inline() later_heading()) / inline() (&line_end() / expected!("the end of the line"))

        #[no_eof]
        pub rule gap() -> usize = _ end:position!() { end }

        #[no_eof]
        pub rule first_heading() -> (Heading, usize)
            = _ heading:sense() (inline() ":")? end:position!() { (heading, end) }

        #[no_eof]
        pub rule heading() -> (Heading, usize) = heading:later_heading() end:position!() { (heading, end) }

        /// The objective may be empty, or begin with a column such as `st`.
        rule after_objective() = later_heading() !continuation() !(_ subject_to())

        #[no_eof]
        pub rule objective() -> (Expression<'input>, usize)
            = label:(!later_heading() label:label() { label })? terms:(!(_ after_objective()) _ terms:sum() { terms })?
              end:position!() _ (&later_heading() / ![_] / expected!("`Subject To`")) {
                (Expression { label, terms: terms.unwrap_or_default(), sides: Vec::new() }, end)
            }

        rule comparison() -> (Vec<Term<'input>>, Vec<Side>)
            = terms:sum()? right:right_side() statement_end() { (terms.unwrap_or_default(), vec![right]) }
            / left:left_side() terms:sum() right:right_side()? statement_end() {
                (terms, [left].into_iter().chain(right).collect())
            }

        #[no_eof]
        pub rule constraint() -> (Expression<'input>, usize)
            = label:(label:label() _ { Some(label) } / !relation() { None }) own:comparison() end:position!() {
                (Expression { label, terms: own.0, sides: own.1 }, end)
            }

        rule bounded() -> (&'input str, Vec<Side>)
            = left:left_side() name:name() right:right_side()? { (name, [left].into_iter().chain(right).collect()) }
            / left:left_side() name:sure_name() inline() &relation() right:right_side() { (name, vec![left, right]) }
            / name:sure_name() right:right_side() !letter() { (name, vec![right]) }
            / left:left_side() name:sure_name() { (name, vec![left]) }
            / name:sure_name() _ (keyword("free") / expected!("`free`")) {
                (name, vec![(Relation::AtLeast, f64::NEG_INFINITY), (Relation::AtMost, f64::INFINITY)])
            }

        #[no_eof]
        pub rule bound() -> (&'input str, Vec<Side>, usize)
            = own:bounded() (statement_end() / &(blank() inline() bounded())) end:position!() { (own.0, own.1, end) }

        /// A bound such as `150 <= 10022`, in which either side may be the name.
        #[no_eof]
        pub rule two_numbers() -> (&'input str, &'input str, usize)
            = left:$(number()) inline() "<=" inline() right:$(number()) &line_end() end:position!() { (left, right, end) }

        #[no_eof]
        pub rule listed_name() -> &'input str = sure_name()

        rule point() -> (f64, f64) = _ "(" _ x:value() _ "," _ cost:value() _ ")" { (x, cost) }

        #[no_eof]
        pub rule curve() -> (&'input str, Vec<(f64, f64)>, usize)
            = name:label() points:point()+ end:position!() { (name, points, end) }
    }
}
