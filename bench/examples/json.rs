// The twin of `json FILE...` in examples/json: parses each file into a tree that owns its parts,
// and prints that with indentation. The input has no large objects, which `std::json` would index,
// and no numbers that it would keep as text or print with an exponent.

use std::io::{self, BufWriter, Write};

const MAX_DEPTH: usize = 512;

enum Json {
    Null,
    Bool(bool),
    Integer(i64),
    Float(f64),
    String(String),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

fn end_of_plain(data: &[u8], start: usize) -> usize {
    let is_special = |&byte: &u8| byte < 0x20 || byte == b'"' || byte == b'\\';
    data[start..].iter().position(is_special).map_or(data.len(), |length| start + length)
}

// A method that gives `None` leaves `at` where the fault is.
struct Parser<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Parser<'a> {
    fn document(&mut self) -> Option<Json> {
        let value = self.value(0)?;
        self.skip_space();
        (self.at == self.text.len()).then_some(value)
    }

    fn value(&mut self, depth: usize) -> Option<Json> {
        self.skip_space();
        match self.peek() {
            b'"' => self.quoted().map(Json::String),
            b'-' | b'0'..=b'9' => self.number(),
            b'[' if depth < MAX_DEPTH => self.array(depth + 1),
            b'{' if depth < MAX_DEPTH => self.object(depth + 1),
            b't' => self.word("true", Json::Bool(true)),
            b'f' => self.word("false", Json::Bool(false)),
            b'n' => self.word("null", Json::Null),
            _ => None,
        }
    }

    fn word(&mut self, spelling: &str, value: Json) -> Option<Json> {
        self.text[self.at..].strip_prefix(spelling)?;
        self.at += spelling.len();
        Some(value)
    }

    fn array(&mut self, depth: usize) -> Option<Json> {
        let mut items = Vec::new();
        self.at += 1;
        if self.accept_token(b']') {
            return Some(Json::Array(items));
        }
        loop {
            items.push(self.value(depth)?);
            if !self.accept_token(b',') {
                return self.accept(b']').then_some(Json::Array(items));
            }
        }
    }

    fn object(&mut self, depth: usize) -> Option<Json> {
        let mut members: Vec<(String, Json)> = Vec::new();
        self.at += 1;
        if self.accept_token(b'}') {
            return Some(Json::Object(members));
        }
        loop {
            self.skip_space();
            let key = self.quoted()?;
            if !self.accept_token(b':') {
                return None;
            }
            let value = self.value(depth)?;
            match members.iter_mut().find(|member| member.0 == key) {
                Some(member) => member.1 = value,
                None => members.push((key, value)),
            }
            if !self.accept_token(b',') {
                return self.accept(b'}').then_some(Json::Object(members));
            }
        }
    }

    fn number(&mut self) -> Option<Json> {
        let start = self.at;
        self.accept(b'-');
        if !self.accept(b'0') {
            self.digits()?;
        }
        let end_of_integer = self.at;
        if self.accept(b'.') {
            self.digits()?;
        }
        if self.accept(b'e') || self.accept(b'E') {
            let _has_sign = self.accept(b'+') || self.accept(b'-');
            self.digits()?;
        }
        let spelling = &self.text[start..self.at];
        if self.at == end_of_integer {
            spelling.parse().ok().map(Json::Integer)
        } else {
            spelling.parse().ok().map(Json::Float)
        }
    }

    fn digits(&mut self) -> Option<()> {
        let start = self.at;
        while self.peek().is_ascii_digit() {
            self.at += 1;
        }
        (self.at > start).then_some(())
    }

    fn quoted(&mut self) -> Option<String> {
        if !self.accept(b'"') {
            return None;
        }
        let mut text = self.plain_run().to_string();
        while !self.accept(b'"') {
            if !self.accept(b'\\') {
                return None;
            }
            text.push(self.escape()?);
            text.push_str(self.plain_run());
        }
        Some(text)
    }

    fn plain_run(&mut self) -> &'a str {
        let start = self.at;
        self.at = end_of_plain(self.text.as_bytes(), start);
        &self.text[start..self.at]
    }

    fn escape(&mut self) -> Option<char> {
        let letter = self.peek();
        self.at += 1;
        Some(match letter {
            b'"' | b'\\' | b'/' => letter as char,
            b'b' => '\u{8}',
            b'f' => '\u{C}',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            b'u' => return self.unicode_escape(),
            _ => return None,
        })
    }

    fn unicode_escape(&mut self) -> Option<char> {
        let mut code = self.code_unit()?;
        if code & 0xFC00 == 0xD800 && self.accept(b'\\') && self.accept(b'u') {
            let low = self.code_unit().filter(|low| low & 0xFC00 == 0xDC00)?;
            code = 0x10000 + ((code & 0x3FF) << 10 | low & 0x3FF);
        }
        char::from_u32(code)
    }

    fn code_unit(&mut self) -> Option<u32> {
        let mut code = 0;
        for _ in 0..4 {
            code = code << 4 | (self.peek() as char).to_digit(16)?;
            self.at += 1;
        }
        Some(code)
    }

    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    fn accept(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == byte;
        if is_next {
            self.at += 1;
        }
        is_next
    }

    fn accept_token(&mut self, byte: u8) -> bool {
        self.skip_space();
        self.accept(byte)
    }

    fn skip_space(&mut self) {
        while matches!(self.peek(), b' ' | b'\n' | b'\r' | b'\t') {
            self.at += 1;
        }
    }
}

fn write_quoted(text: &str, out: &mut impl Write) -> io::Result<()> {
    let (data, mut start) = (text.as_bytes(), 0);
    out.write_all(b"\"")?;
    loop {
        let end = end_of_plain(data, start);
        out.write_all(&data[start..end])?;
        match data.get(end) {
            None => return out.write_all(b"\""),
            Some(b'"') => out.write_all(b"\\\"")?,
            Some(b'\\') => out.write_all(b"\\\\")?,
            Some(0x08) => out.write_all(b"\\b")?,
            Some(0x0C) => out.write_all(b"\\f")?,
            Some(b'\n') => out.write_all(b"\\n")?,
            Some(b'\r') => out.write_all(b"\\r")?,
            Some(b'\t') => out.write_all(b"\\t")?,
            Some(byte) => write!(out, "\\u{byte:04x}")?,
        }
        start = end + 1;
    }
}

fn start_line(mut margin: usize, out: &mut impl Write) -> io::Result<()> {
    const SPACES: [u8; 32] = [b' '; 32];
    out.write_all(b"\n")?;
    while margin > 0 {
        let count = margin.min(SPACES.len());
        out.write_all(&SPACES[..count])?;
        margin -= count;
    }
    Ok(())
}

fn write_value(value: &Json, margin: usize, out: &mut impl Write) -> io::Result<()> {
    match value {
        Json::Null => out.write_all(b"null"),
        Json::Bool(truth) => out.write_all(if *truth { b"true" } else { b"false" }),
        Json::Integer(number) => write!(out, "{number}"),
        Json::Float(number) => write!(out, "{number:?}"),
        Json::String(text) => write_quoted(text, out),
        Json::Array(items) if items.is_empty() => out.write_all(b"[]"),
        Json::Object(members) if members.is_empty() => out.write_all(b"{}"),
        Json::Array(items) => {
            for (at, item) in items.iter().enumerate() {
                out.write_all(if at == 0 { b"[" } else { b"," })?;
                start_line(margin + 2, out)?;
                write_value(item, margin + 2, out)?;
            }
            start_line(margin, out)?;
            out.write_all(b"]")
        }
        Json::Object(members) => {
            for (at, (key, value)) in members.iter().enumerate() {
                out.write_all(if at == 0 { b"{" } else { b"," })?;
                start_line(margin + 2, out)?;
                write_quoted(key, out)?;
                out.write_all(b": ")?;
                write_value(value, margin + 2, out)?;
            }
            start_line(margin, out)?;
            out.write_all(b"}")
        }
    }
}

fn main() -> io::Result<()> {
    let mut out = BufWriter::with_capacity(65536, io::stdout().lock());
    for path in std::env::args().skip(1) {
        let text = std::fs::read_to_string(&path)?;
        let mut parser = Parser { text: &text, at: 0 };
        let Some(document) = parser.document() else {
            return Err(io::Error::other(format!("{path}: invalid at byte {}", parser.at)));
        };
        write_value(&document, 0, &mut out)?;
        writeln!(out)?;
    }
    out.flush()
}
