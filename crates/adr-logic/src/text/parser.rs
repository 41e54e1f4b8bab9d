//! The cursor over tokens, and the small forms that every part of the grammar shares.

use smallvec::SmallVec;

use super::lexer::{Kind, Lexer, Token};
use super::name::{Name, code, is_digits, unquote};
use super::problem::Problem;
use super::span::Span;
use crate::MAX_NESTING;

/// What a parser makes of some text, or why it is not that.
pub type Parsed<T> = Result<T, Problem>;

/// A few names.
pub type Names = SmallVec<[Name; 4]>;

/// A cursor for recursive descent. Tokens are asked for by their text, such as `"("` or `"is"`.
#[derive(Clone, Copy, Debug)]
pub struct Parser<'a> {
    source: &'a str,
    lexer: Lexer<'a>,
    pub(super) token: Token,
    previous: Span,
    depth: usize,
    keywords: &'static [&'static str],
}

impl<'a> Parser<'a> {
    /// A parser at the start of a span of `source`.
    #[inline]
    pub fn new(source: &'a str, span: Span) -> Self {
        let mut lexer = Lexer::new(source, span);
        let token = Token { starts_line: false, ..lexer.next_token() };
        Self { source, lexer, token, previous: token.span, depth: 0, keywords: &[] }
    }

    /// Sets the words that start an item of a larger language. They stay usable as names, but an
    /// unfinished formula does not run on into one: see [`at_keyword`](Self::at_keyword).
    #[must_use]
    pub fn with_keywords(self, keywords: &'static [&'static str]) -> Self {
        Self { keywords, ..self }
    }

    /// The text that spans index.
    #[inline]
    pub fn source(&self) -> &'a str {
        self.source
    }

    /// Where the next token is.
    #[inline]
    pub fn span(&self) -> Span {
        self.token.span
    }

    /// Where the last token that was taken is.
    #[inline]
    pub fn previous(&self) -> Span {
        self.previous
    }

    /// The next token as it stands.
    #[inline]
    pub fn written(&self) -> &'a str {
        &self.source[self.token.span.range()]
    }

    /// Whether the next token is this word or sign.
    #[inline(always)]
    pub fn at(&self, token: &str) -> bool {
        self.source.as_bytes()[self.token.span.range()] == *token.as_bytes()
    }

    /// Whether a name comes next.
    #[inline]
    pub fn at_name(&self) -> bool {
        matches!(self.token.kind, Kind::Word | Kind::String)
    }

    /// Whether no token is left.
    #[inline]
    pub fn at_end(&self) -> bool {
        self.token.kind == Kind::End
    }

    /// Whether a line ends before the next token.
    #[inline]
    pub fn at_line_start(&self) -> bool {
        self.token.starts_line
    }

    /// Whether a line starts here with a keyword, and what follows does not show it to be a name.
    #[inline]
    pub fn at_keyword(&self) -> bool {
        use Kind::{And, Arrow, FatArrow, Or, Relation, Sign};
        let follows_a_name = |next: Self| {
            matches!(next.token.kind, Sign | Relation(_) | And | Or | Arrow | FatArrow)
                && !next.at("{")
        };
        self.at_line_start()
            && self.keywords.contains(&self.written())
            && !follows_a_name(self.peek())
    }

    /// Takes the next token, and says where it was.
    #[inline]
    pub fn advance(&mut self) -> Span {
        self.previous = self.token.span;
        self.token = self.lexer.next_token();
        self.previous
    }

    /// This parser, one token later.
    #[must_use]
    pub fn peek(&self) -> Self {
        let mut next = *self;
        next.advance();
        next
    }

    /// Takes the next token if it is this word or sign.
    #[inline(always)]
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.at(token);
        if found {
            self.advance();
        }
        found
    }

    /// Takes `->` or `=>`, whichever is given. As symbols they are used for each other, so `→` or
    /// `⇒` will do for either.
    pub fn eat_arrow(&mut self, arrow: &str) -> bool {
        self.eat(arrow) || self.eat("→") || self.eat("⇒")
    }

    /// Takes this word or sign, or fails.
    #[inline(always)]
    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&code(token))) }
    }

    /// Fails unless no token is left. `wanted` says what should have ended, for the error.
    pub fn expect_end(&self, wanted: &str) -> Parsed<()> {
        if self.at_end() { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// Takes a name. `wanted` says what it is to name, for the error.
    #[inline]
    pub fn name(&mut self, wanted: &str) -> Parsed<Name> {
        match self.token.kind {
            Kind::Word => {}
            Kind::String if unquote(self.written()).is_some() => {}
            _ => return Err(self.expected_name(wanted)),
        }
        Ok(Name(self.advance()))
    }

    /// Takes a name or a numeral, which may be negative.
    #[inline]
    pub fn node(&mut self, wanted: &str) -> Parsed<Name> {
        if self.at("-") && is_digits(self.peek().written()) {
            return Ok(Name(self.advance().to(self.advance())));
        }
        self.name(wanted)
    }

    /// Takes one or more, with commas between them.
    pub fn separated<T, List: Default + Extend<T>>(
        &mut self,
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<List> {
        let mut list = List::default();
        loop {
            list.extend([element(self)?]);
            if !self.eat(",") {
                return Ok(list);
            }
        }
    }

    /// Takes any number in brackets, with commas between them and perhaps after the last.
    #[inline]
    pub fn list<T, List: Default + Extend<T>>(
        &mut self,
        [open, close]: [&str; 2],
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<List> {
        self.expect(open)?;
        let mut list = List::default();
        while !self.eat(close) {
            list.extend([element(self)?]);
            if self.eat(close) {
                break;
            } else if !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(list)
    }

    /// Like [`list`](Self::list), but the brackets may be left out.
    #[inline]
    pub fn optional_list<T, List: Default + Extend<T>>(
        &mut self,
        brackets: [&str; 2],
        element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<List> {
        if self.at(brackets[0]) { self.list(brackets, element) } else { Ok(List::default()) }
    }

    /// Takes `name ":" name`: a parameter and its type, of which `wanted` says the kind.
    pub fn typed(&mut self, wanted: &str) -> Parsed<(Name, Name)> {
        let name = self.name("a parameter")?;
        self.expect(":")?;
        Ok((name, self.name(wanted)?))
    }

    /// Parses one level deeper. Every recursion goes through here, which bounds the stack.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// The error that the next token is not what was `wanted`.
    #[cold]
    pub fn expected(&self, wanted: &str) -> Problem {
        let found = match self.token.kind {
            Kind::Stray => return self.stray(),
            Kind::UnclosedString => {
                return Problem::error("this string is not closed on its line")
                    .at(self.span(), "expected `\"` at its end");
            }
            Kind::End => "the end of the input".to_owned(),
            _ => code(self.written()),
        };
        // What is missing belongs on the line before, not where the parser noticed.
        let is_missing = self.at_line_start() || self.at_end();
        let problem = Problem::error(format!("expected {wanted}, found {found}")).at(
            if is_missing { self.previous.end() } else { self.span() },
            format!("expected {wanted}"),
        );
        let is_inside_a_word = self.previous.range().end == self.span().range().start
            && self.source[self.previous.range()].ends_with(char::is_alphanumeric)
            && matches!(self.written(), "@" | "+" | "-" | "*");
        if is_inside_a_word { problem.help(NEEDS_QUOTES) } else { problem }
    }

    #[cold]
    fn expected_name(&self, wanted: &str) -> Problem {
        let (problem, word) = (self.expected(wanted), self.written());
        if self.token.kind == Kind::String {
            Problem::error("this string is not valid JSON").at(self.span(), "").help(
                r"write a backslash as `\\`, and a control character as `\t`, `\n` or `\u001b`",
            )
        } else if word.starts_with(|c: char| c.is_ascii_alphabetic()) {
            problem.help(format!("`{word}` is reserved; to use it as a name, write `\"{word}\"`"))
        } else if word == "@" {
            problem.help("`@` names a node in a formula, and nowhere else")
        } else {
            problem
        }
    }

    fn stray(&self) -> Problem {
        let c = self.written().chars().next().unwrap_or_default();
        let shown =
            if c.is_ascii_graphic() { format!("`{c}`") } else { format!("U+{:04X}", u32::from(c)) };
        let help = match c {
            '#' => "a comment starts with `//`",
            ';' => "nothing ends an item; leave it out",
            '&' | '|' | '!' => "the connectives are `and`, `or`, `not` and `->`",
            '\'' | '‘' | '’' | '“' | '”' | '„' => {
                "a string takes straight double quotes: `\"`"
            }
            '−' | '–' => "a minus sign is `-`",
            '\u{1b}' => "this starts a terminal's colour code; save the text without colours",
            '\u{80}'..='\u{ff}' => {
                "put it in quotes; or, if the file is in a code page other than Windows-1252, \
                 save it as UTF-8"
            }
            '\0' => "the file must be text in UTF-8, UTF-16 or Windows-1252",
            _ => NEEDS_QUOTES,
        };
        Problem::error(format!("unexpected character {shown}")).at(self.span(), "").help(help)
    }

    #[cold]
    fn too_deep(&self) -> Problem {
        Problem::error(format!("nesting is deeper than the limit of {MAX_NESTING} levels"))
            .at(self.span(), "the limit is passed here")
    }
}

const NEEDS_QUOTES: &str =
    "a name with other than letters, digits, `_` and inner hyphens goes in quotes";
