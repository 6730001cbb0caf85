//! Moves through MATLAB source: blanks, comments, continuations, names, numbers and strings.

/// A position in the text. Copy it to come back later.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    rest: &'a str,
    pub(super) line: usize,
    /// Whether blanks were skipped just before this position.
    pub(super) after_blank: bool,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1, after_blank: true }
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        (self.rest, self.after_blank) = (rest, false);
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
                [b'%' | b'#', b'{', ..] if self.rest[2..self.line_length()].trim().is_empty() => {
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
        let (mut depth, mut length) = (0, 0);
        for line in self.rest.split_inclusive('\n') {
            depth += i32::from(matches!(line.trim(), "%{" | "#{")) - i32::from(matches!(line.trim(), "%}" | "#}"));
            if depth == 0 {
                return length + line.trim_end_matches('\n').len();
            }
            length += line.len();
        }
        length
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.peek().starts_with(token);
        if found {
            self.advance(token.len());
        }
        found
    }

    fn name_length(text: &str) -> usize {
        if text.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
            text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count()
        } else {
            0
        }
    }

    pub(super) fn word(&mut self) -> Option<&'a str> {
        let length = Self::name_length(self.peek());
        (length > 0).then(|| self.advance(length))
    }

    /// Such as `mpc.bus`.
    pub(super) fn dotted_name(&mut self) -> Option<&'a str> {
        let text = self.peek();
        let mut length = Self::name_length(text);
        while let Some(more) =
            text[length..].strip_prefix('.').map(Self::name_length).filter(|&more| more > 0 && length > 0)
        {
            length += 1 + more;
        }
        (length > 0).then(|| self.advance(length))
    }

    pub(super) fn number(&mut self) -> Option<f64> {
        let bytes = self.peek().as_bytes();
        let digits = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let mut end = digits(0);
        // In `2.*x` and `2...` the point is not the number's.
        if matches!(bytes[end..], [b'.', ..]) && !matches!(bytes[end + 1..], [b'*' | b'/' | b'^' | b'.', ..]) {
            end = digits(end + 1);
        }
        match bytes[end..] {
            [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] => end = digits(end + 2),
            [b'e' | b'E' | b'd' | b'D', b'0'..=b'9', ..] => end = digits(end + 1),
            _ => {}
        }
        let text = &self.rest[..end];
        let number = text.parse().ok().or_else(|| text.replace(['d', 'D'], "e").parse().ok())?;
        self.advance(end);
        Some(number)
    }

    /// Moves to the start of the next statement. False at the end of the file.
    pub(super) fn next_statement(&mut self) -> bool {
        while self.eat("\n") || self.eat(";") || self.eat(",") {}
        !self.rest.is_empty()
    }

    fn at_statement_end(&mut self) -> bool {
        matches!(self.peek().as_bytes(), [] | [b'\n' | b';' | b',', ..])
    }

    pub(super) fn end_statement(&mut self) -> Result<(), String> {
        if self.at_statement_end() { Ok(()) } else { Err(self.unexpected()) }
    }

    pub(super) fn unexpected(&mut self) -> String {
        match self.peek().lines().next() {
            None => "the file ends too soon".into(),
            Some("") => "the line ends too soon".into(),
            Some(line) => format!("unexpected `{}`", line.chars().take(20).collect::<String>().trim_end()),
        }
    }

    pub(super) fn skip_statement(&mut self) {
        while self.skip_to_assignment() {}
    }

    /// Moves past the next `=` of this statement that is outside brackets, or else to its end.
    pub(super) fn skip_to_assignment(&mut self) -> bool {
        let (mut depth, mut after_value) = (0usize, false);
        while !self.peek().is_empty() && (depth > 0 || !self.at_statement_end()) {
            let transposes = after_value && !self.after_blank;
            let letter = self.rest.chars().next().unwrap_or(' ');
            self.advance(letter.len_utf8());
            match letter {
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                '=' if depth == 0 => return true,
                '\'' if transposes => {}
                // A doubled quote reads as two strings in a row, which skips the same text.
                '\'' | '"' => {
                    let end = self.rest.find([letter, '\n']).unwrap_or(self.rest.len());
                    self.advance(end + usize::from(self.rest[end..].starts_with(letter)));
                }
                _ => {}
            }
            after_value = letter.is_alphanumeric() || ")]}_.".contains(letter);
        }
        false
    }

    /// The start of the statement here, for messages.
    pub(super) fn excerpt(&self) -> String {
        let line = self.rest[..self.line_length()].split(['%', ';']).next().unwrap_or("");
        line.trim().chars().take(70).collect()
    }
}
