//! Moves through MATLAB source: blanks, comments, continuations, names, numbers and strings.

/// A position in the text. Copy it to come back later.
#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    rest: &'a str,
    pub(super) line: usize,
    /// Whether blanks were skipped just before this position.
    pub(super) after_blank: bool,
    /// Whether only blanks stand before it on its line.
    is_first: bool,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
            after_blank: true,
            is_first: true,
        }
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.is_first = taken.ends_with('\n')
            || self.is_first && taken.bytes().all(|byte| byte == b' ' || byte == b'\t');
        self.rest = rest;
        self.after_blank = false;
        taken
    }

    fn line_length(&self) -> usize {
        self.rest.find('\n').unwrap_or(self.rest.len())
    }

    /// Skips blanks, comments and `...`, but not the end of a line. Returns what is left.
    pub(super) fn peek(&mut self) -> &'a str {
        loop {
            let skipped = match self.rest.as_bytes() {
                [b' ' | b'\t' | 0x0c, ..] => 1,
                [b'%' | b'#', b'{', ..]
                    if self.is_first && self.rest[2..self.line_length()].trim().is_empty() =>
                {
                    self.block_comment_length()
                }
                [b'%' | b'#', ..] => self.line_length(),
                [b'.', b'.', b'.', ..] => (self.line_length() + 1).min(self.rest.len()),
                _ => return self.rest,
            };
            self.advance(skipped);
            self.after_blank = true;
        }
    }

    fn block_comment_length(&self) -> usize {
        let mut depth = 0;
        let mut length = 0;
        for line in self.rest.split_inclusive('\n') {
            depth += i32::from(matches!(line.trim(), "%{" | "#{"))
                - i32::from(matches!(line.trim(), "%}" | "#}"));
            if depth == 0 {
                return length + line.trim_end_matches('\n').len();
            }
            length += line.len();
        }
        length
    }

    pub(crate) fn eat(&mut self, token: &str) -> bool {
        let found = self.peek().starts_with(token);
        if found {
            self.advance(token.len());
        }
        found
    }

    fn name_length(text: &str) -> usize {
        if text.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            text.bytes()
                .take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
                .count()
        } else {
            0
        }
    }

    pub(super) fn word(&mut self) -> Option<&'a str> {
        let length = Self::name_length(self.peek());
        (length > 0).then(|| self.advance(length))
    }

    /// Such as `mpc.bus`.
    pub(crate) fn dotted_name(&mut self) -> Option<&'a str> {
        let text = self.peek();
        let mut length = Self::name_length(text);
        while let Some(more) = text[length..]
            .strip_prefix('.')
            .map(Self::name_length)
            .filter(|&more| more > 0 && length > 0)
        {
            length += 1 + more;
        }
        (length > 0).then(|| self.advance(length))
    }

    pub(crate) fn number(&mut self) -> Option<f64> {
        let bytes = self.peek().as_bytes();
        let digits = |from: usize| {
            from + bytes[from..]
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count()
        };
        let mut end = digits(0);
        // In `2.*x` and `2...` the point is not the number's.
        if matches!(bytes[end..], [b'.', ..])
            && !matches!(bytes[end + 1..], [b'*' | b'/' | b'^' | b'.', ..])
        {
            end = digits(end + 1);
        }
        match bytes[end..] {
            [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] => end = digits(end + 2),
            [b'e' | b'E' | b'd' | b'D', b'0'..=b'9', ..] => end = digits(end + 1),
            _ => {}
        }
        let text = &self.rest[..end];
        let number = text
            .parse()
            .ok()
            .or_else(|| text.replace(['d', 'D'], "e").parse().ok())?;
        self.advance(end);
        Some(number)
    }

    /// A number, perhaps negative, that is a whole entry of a matrix. Nearly all of a case is read
    /// this way.
    pub(super) fn lone_number(&mut self) -> Option<f64> {
        let mut ahead = *self;
        let number = if ahead.eat("-") {
            -ahead.number()?
        } else {
            ahead.number()?
        };
        let is_whole = match ahead.peek().as_bytes() {
            [b',' | b';' | b']' | b'\n', ..] => true,
            [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => ahead.after_blank,
            _ => false,
        };
        is_whole.then(|| *self = ahead).map(|()| number)
    }

    /// Between quotes, of which two in a row stand for one.
    pub(crate) fn text(&mut self) -> Option<String> {
        let quote = self
            .peek()
            .chars()
            .next()
            .filter(|letter| "'\"".contains(*letter))?;
        let mut parts = Vec::new();
        while let Some(length) = self.rest.strip_prefix(quote).and_then(|rest| {
            rest.find([quote, '\n'])
                .filter(|&end| rest[end..].starts_with(quote))
        }) {
            parts.push(&self.advance(length + 2)[1..=length]);
        }
        (!parts.is_empty()).then(|| parts.join(&quote.to_string()))
    }

    pub(super) fn bytes_since(&self, earlier: Self) -> usize {
        earlier.rest.len() - self.rest.len()
    }

    /// Whether the rest of the statement is `[]`.
    pub(super) fn is_at_empty_brackets(mut self) -> bool {
        self.eat("[") && self.eat("]") && self.at_statement_end()
    }

    /// Whether a comma comes before the bracket that is open here closes.
    pub(super) fn has_second_argument(mut self) -> bool {
        self.skip_until(|_| false);
        self.eat(",")
    }

    /// Moves past the right side of `&&` or `||`.
    pub(super) fn skip_operand(&mut self) {
        self.skip_until(|rest| rest.starts_with("||"));
    }

    /// Moves to the start of the next statement. False at the end of the file.
    pub(crate) fn next_statement(&mut self) -> bool {
        while self.eat("\n") || self.eat(";") || self.eat(",") {}
        !self.rest.is_empty()
    }

    fn at_statement_end(&mut self) -> bool {
        matches!(self.peek().as_bytes(), [] | [b'\n' | b';' | b',', ..])
    }

    pub(super) fn end_statement(&mut self) -> Result<(), String> {
        if self.at_statement_end() {
            Ok(())
        } else {
            Err(self.unexpected())
        }
    }

    pub(super) fn unexpected(&mut self) -> String {
        match self.peek().lines().next() {
            None => "the file ends too soon".into(),
            Some("") => "the line ends too soon".into(),
            Some(line) => format!(
                "unexpected `{}`",
                line.chars().take(20).collect::<String>().trim_end()
            ),
        }
    }

    pub(crate) fn skip_statement(&mut self) {
        self.skip_until(|_| false);
        while [")", "]", "}"].into_iter().any(|stray| self.eat(stray)) {
            self.skip_until(|_| false);
        }
    }

    /// Moves past the next `=` of this statement that is outside brackets, if there is one.
    pub(super) fn skip_to_assignment(&mut self) -> bool {
        self.skip_until(|rest| rest.starts_with('='));
        self.eat("=")
    }

    /// Moves to a place outside brackets and texts at which `stops` holds, or else to the end of
    /// the statement, the argument or the bracket that is open here.
    fn skip_until(&mut self, stops: fn(&str) -> bool) {
        let mut depth = 0usize;
        let mut after_value = false;
        while let Some(letter) = self.peek().chars().next() {
            if depth == 0 && (self.at_statement_end() || ")]}".contains(letter) || stops(self.rest))
            {
                return;
            }
            let transposes = letter == '\'' && after_value && !self.after_blank;
            if transposes || self.text().is_none() {
                self.advance(letter.len_utf8());
            }
            depth =
                depth + usize::from("([{".contains(letter)) - usize::from(")]}".contains(letter));
            after_value = letter.is_alphanumeric() || ")]}_.'".contains(letter);
        }
    }

    /// The start of the statement here, for messages.
    pub(super) fn excerpt(&self) -> String {
        let line = self.rest[..self.line_length()]
            .split(['%', ';'])
            .next()
            .unwrap_or("");
        line.trim().chars().take(70).collect()
    }
}
