//! PDF's notation, which objects, cross-reference tables and drawing instructions share.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::rc::Rc;

use super::damage;
use crate::Result;

/// Arrays and dictionaries may nest this deep, and a word may be this long.
const MOST_DEPTH: usize = 32;
const LONGEST_WORD: usize = 255;

pub type Dictionary = Rc<BTreeMap<String, Value>>;

#[derive(Clone, PartialEq)]
pub enum Value {
    Null,
    Boolean(bool),
    Number(f64),
    Name(String),
    /// A string. None bears on the pixels, so its text is not kept.
    Text,
    Array(Rc<[Value]>),
    Dictionary(Dictionary),
    /// A stream's dictionary, and the offset of its data.
    Stream(Dictionary, u64),
    Reference(u64),
}

impl Value {
    pub fn whole(&self) -> Result<u64> {
        match *self {
            Self::Number(number) if (0.0..1e15).contains(&number) && number.fract() == 0.0 => {
                Ok(number as u64)
            }
            _ => Err(damage("a whole number is missing")),
        }
    }

    pub fn is_name(&self, name: &str) -> bool {
        matches!(self, Self::Name(own) if own == name)
    }

    /// The items of an array. Any other value is a list of one, and null is a list of none.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Null => &[],
            Self::Array(items) => items,
            one => std::slice::from_ref(one),
        }
    }
}

/// Exactly `N` numbers.
pub fn numbers<const N: usize>(values: &[Value]) -> Result<[f64; N]> {
    let number = |value: &Value| if let Value::Number(number) = *value { Some(number) } else { None };
    let all = values.iter().map(number).collect::<Option<Vec<_>>>();
    all.and_then(|all| all.try_into().ok()).ok_or_else(|| damage("a number is missing"))
}

fn is_space(byte: u8) -> bool {
    byte == 0 || byte.is_ascii_whitespace()
}

pub struct Parser<'a> {
    pub source: &'a mut dyn BufRead,
    /// The bytes that have been read.
    pub taken: u64,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a mut dyn BufRead) -> Self {
        Self { source, taken: 0 }
    }

    /// Takes the next byte, if there is one and it passes the test.
    pub fn next_if(&mut self, test: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        let byte = self.source.fill_buf()?.first().copied().filter(|&byte| test(byte));
        if byte.is_some() {
            self.source.consume(1);
            self.taken += 1;
        }
        Ok(byte)
    }

    /// Reads the rest of a word that starts with `bytes`.
    fn word(&mut self, mut bytes: Vec<u8>) -> Result<String> {
        while let Some(byte) = self.next_if(|byte| !is_space(byte) && !b"()<>[]{}/%".contains(&byte))? {
            bytes.push(byte);
            if bytes.len() > LONGEST_WORD {
                return Err(damage("a word is too long"));
            }
        }
        Ok(bytes.escape_ascii().to_string())
    }

    fn skip_string(&mut self) -> Result<()> {
        let mut open = 1_u64;
        while open > 0 {
            match self.next_if(|_| true)?.ok_or_else(|| damage("a string does not end"))? {
                b'\\' => _ = self.next_if(|_| true)?,
                b'(' => open += 1,
                b')' => open -= 1,
                _ => {}
            }
        }
        Ok(())
    }

    fn nested(&mut self, depth: usize, end: &str) -> Result<Vec<Value>> {
        if depth == MOST_DEPTH {
            return Err(damage("its objects nest too deep"));
        }
        let (values, keyword) = self.values(depth + 1)?;
        if keyword == end { Ok(values) } else { Err(damage("an array or a dictionary does not end")) }
    }

    fn dictionary(&mut self, depth: usize) -> Result<Value> {
        let entry = |pair: &[Value]| match pair {
            [Value::Name(key), value] => Ok((key.clone(), value.clone())),
            _ => Err(damage("a dictionary lacks a key or a value")),
        };
        Ok(Value::Dictionary(Rc::new(self.nested(depth, ">>")?.chunks(2).map(entry).collect::<Result<_>>()?)))
    }

    /// A name, in which `#` and two hexadecimal digits stand for a byte.
    fn name(&mut self) -> Result<Value> {
        let word = self.word(Vec::new())?;
        let mut parts = word.split('#');
        let mut name = parts.next().unwrap_or_default().to_string();
        for part in parts {
            match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
                Some(byte) => name += &format!("{}{}", byte.escape_ascii(), &part[2..]),
                None => name += &format!("#{part}"),
            }
        }
        Ok(Value::Name(name))
    }

    /// The values up to the next keyword, and that keyword. It is empty at the source's end.
    pub fn phrase(&mut self) -> Result<(Vec<Value>, String)> {
        self.values(0)
    }

    fn values(&mut self, depth: usize) -> Result<(Vec<Value>, String)> {
        let mut values = Vec::new();
        while let Some(byte) = self.next_if(|_| true)? {
            let value = match byte {
                _ if is_space(byte) => continue,
                b'%' => {
                    while self.next_if(|byte| !b"\r\n".contains(&byte))?.is_some() {}
                    continue;
                }
                b'/' => self.name()?,
                b'(' => self.skip_string().map(|()| Value::Text)?,
                b'[' => Value::Array(self.nested(depth, "]")?.into()),
                b']' => return Ok((values, "]".into())),
                b'>' if self.next_if(|byte| byte == b'>')?.is_some() => return Ok((values, ">>".into())),
                b'<' if self.next_if(|byte| byte == b'<')?.is_some() => self.dictionary(depth)?,
                b'<' => {
                    while self.next_if(|_| true)?.is_some_and(|byte| byte != b'>') {}
                    Value::Text
                }
                _ => match self.word(vec![byte])?.as_str() {
                    "null" => Value::Null,
                    word @ ("true" | "false") => Value::Boolean(word == "true"),
                    "R" => {
                        let (_generation, number) = (values.pop(), values.pop());
                        Value::Reference(number.unwrap_or(Value::Null).whole()?)
                    }
                    word if word.bytes().all(|byte| b"+-.0123456789".contains(&byte)) => {
                        Value::Number(word.parse().map_err(|_| damage("a number is malformed"))?)
                    }
                    keyword => return Ok((values, keyword.into())),
                },
            };
            crate::stream::grow(&mut values, &[value])?;
        }
        Ok((values, String::new()))
    }
}
