//! The text of a SPICE file, in the syntax of SPICE 2 that all its successors read.

/// Comments are cut into lines of this many characters, since some simulators limit a line's length.
const WIDTH: usize = 96;

pub(crate) struct Netlist {
    lines: Vec<String>,
    ports: usize,
    /// The number of elements that have been named by counting.
    counted: usize,
}

impl Netlist {
    /// A file that opens with comments. The first line must be one, since it may be read as a title.
    pub(crate) fn new(ports: &[&str], remarks: &[String]) -> Self {
        let mut file = Self { lines: Vec::new(), ports: ports.len(), counted: 0 };
        file.comment(&format!("Written by cotree {}.", env!("CARGO_PKG_VERSION")));
        for (number, name) in (1..).zip(ports) {
            file.comment(&format!(
                "Port {number}, pins p{number} (plus) and n{number} (minus): \"{name}\""
            ));
        }
        remarks.iter().for_each(|remark| file.comment(remark));
        file
    }

    /// Adds any text as a comment. Only printable ASCII stays as it is, so that no text can start a
    /// line of its own. Nor may a line end in a backslash, which would join the next one to it.
    pub(super) fn comment(&mut self, text: &str) {
        let plain = |c: char| match c {
            ' '..='~' => c.to_string(),
            'µ' => "u".to_owned(),
            _ => c.escape_default().to_string(),
        };
        let text: String = text.chars().map(plain).collect();
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let end = match rest.get(..WIDTH) {
                Some(start) => start.rfind(' ').filter(|&space| space > 0).unwrap_or(WIDTH),
                None => rest.len(),
            };
            let line = rest[..end].trim_end();
            self.lines.push(format!("* {line}{}", if line.ends_with('\\') { " *" } else { "" }));
            rest = rest[end..].trim_start();
        }
    }

    /// Adds a subcircuit with the pins `p1 n1 p2 n2` and so on.
    pub(crate) fn subcircuit(&mut self, name: &str, elements: impl FnOnce(&mut Self)) {
        let pins: Vec<String> = (1..=self.ports).map(|port| format!("p{port} n{port}")).collect();
        let pins: Vec<String> = pins.chunks(8).map(|line| line.join(" ")).collect();
        self.lines.push(format!("*\n.subckt {name} {}", pins.join("\n+ ")));
        self.counted = 0;
        elements(self);
        self.lines.push(format!(".ends {name}"));
    }

    /// Adds an element of this kind, whose name nothing refers to. `links` are its nodes, and what
    /// controls it.
    pub(super) fn add(&mut self, kind: char, links: &[&str], value: f64) {
        self.counted += 1;
        self.add_named(&format!("{kind}{}", self.counted), links, value);
    }

    pub(super) fn add_named(&mut self, name: &str, links: &[&str], value: f64) {
        self.lines.push(format!("{name} {} {value:e}", links.join(" ")));
    }

    /// Adds a source of 0 V, which measures the current from one node to the other, and returns its
    /// name.
    pub(super) fn ammeter(&mut self, from: &str, to: &str) -> String {
        let name = format!("V{to}");
        self.lines.push(format!("{name} {from} {to} 0"));
        name
    }

    pub(crate) fn into_text(self) -> String {
        self.lines.join("\n") + "\n"
    }
}
