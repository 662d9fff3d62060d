//! Text made of fields, without the cost of `format!`.

pub struct Lines {
    pub text: String,
    pub separator: char,
}

impl Lines {
    pub fn field(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self.text.push(self.separator);
        self
    }

    pub fn integer(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.field(itoa::Buffer::new().format(number))
    }

    /// With every digit: a forward particle is on its mass shell only then.
    pub fn reals(&mut self, numbers: impl IntoIterator<Item = f64>) -> &mut Self {
        numbers.into_iter().fold(self, |lines, number| lines.field(zmij::Buffer::new().format(number)))
    }

    /// Ends the line in place of its last separator.
    pub fn end(&mut self) {
        self.text.pop();
        self.text.push('\n');
    }
}
