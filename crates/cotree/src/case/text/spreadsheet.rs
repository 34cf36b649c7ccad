//! Reads a table over frequency from a CSV file, as spreadsheets and data-sheet tools save it.
//!
//! Their files differ in encoding, separator and decimal mark, and name the frequency's unit in a
//! heading. Whatever could be read in two ways is refused.

use std::f64::consts::TAU;

use crate::limits::TABLE_ROWS;
use crate::wording::shorten;

/// The words for a unit of frequency, each with its size in Hz. Nobody tabulates in millihertz, so
/// letter case does not matter.
const UNITS: [(&str, f64); 6] =
    [("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9), ("thz", 1e12), ("rad", 1.0 / TAU)];

pub(in crate::case) struct Spreadsheet {
    /// Each is [Hz, x'] or [Hz, x', x''].
    pub(in crate::case) rows: Vec<Vec<f64>>,
    /// What the file's columns were taken to be, in words.
    pub(in crate::case) columns: &'static str,
}

pub(in crate::case) fn parse(bytes: &[u8]) -> Result<Spreadsheet, String> {
    let text = decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n").replace('−', "-");
    let last = text.lines().rfind(|line| starts_with_number(line));
    let last = last.ok_or("no line starts with a number; the first column is the frequency")?;
    let separator = [';', '\t', ','].into_iter().find(|&mark| cells(last, Some(mark)).len() > 1);

    let (mut headings, mut data) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let cells = cells(line, separator);
        let is_comment = line.trim_start_matches([' ', '"']).starts_with(['#', '!', '%']);
        // A title may start with a number, but has no other beside it.
        let is_row = starts_with_number(line)
            && (!line.contains(char::is_alphabetic)
                || cells[1..].iter().any(|cell| starts_with_number(cell)));
        if cells.is_empty() || (is_comment && !data.is_empty()) {
            continue;
        } else if data.is_empty() && !is_row {
            headings.push(line.to_lowercase());
        } else {
            data.push((number, cells));
        }
    }
    let Some((_, first)) = data.first() else { return Err("it has no rows of numbers".into()) };
    if data.len() > TABLE_ROWS {
        return Err(format!("it has {} rows, and the limit is {TABLE_ROWS}", data.len()));
    }
    let width = first.len();
    // The names and the units of the columns may take a line each.
    let headings = &headings[headings.len().saturating_sub(2)..];
    if headings
        .iter()
        .any(|line| ["ms/m", "ks/m", "s/cm", "s/mm"].iter().any(|unit| line.contains(unit)))
    {
        return Err("its heading has a unit other than S/m; convert the values".into());
    }
    let unit = headings.iter().rev().find_map(|line| frequency_unit(line)).unwrap_or(1.0);
    let is_tangent = headings.iter().any(|line| names_tangent(&cells(line, separator)));
    let mark = decimal_mark(data.iter().flat_map(|(_, cells)| cells), separator)?;

    let mut rows = Vec::new();
    for (line, cells) in &data {
        let value = |column: usize| {
            let (digits, scale) =
                if column == 0 { with_unit(&cells[0], unit) } else { (&cells[column][..], 1.0) };
            let value = number(digits, mark).map(|value| value * scale);
            value.ok_or_else(|| {
                format!("line {line}: `{}` is not a number", shorten(&cells[column]))
            })
        };
        let mut row = (0..cells.len()).map(value).collect::<Result<Vec<f64>, String>>()?;
        if row.len() != width || !(2..=3).contains(&width) {
            return Err(format!(
                "line {line} has {} numbers; every line needs the frequency and x', or else the \
                 frequency, x' and x''",
                row.len()
            ));
        }
        if is_tangent && width == 3 {
            row[2] *= row[1];
        }
        rows.push(row);
    }
    let columns = match (width, is_tangent) {
        (2, _) => "frequency and x'",
        (_, false) => "frequency, x' and x''",
        (_, true) => "frequency, x' and loss tangent",
    };
    Ok(Spreadsheet { rows, columns })
}

/// The text of a file in UTF-8 or UTF-16. A legacy code page spoils only letters in the headings.
fn decode(bytes: &[u8]) -> Result<String, String> {
    let wide = |rest: &[u8], read: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(read).collect::<Vec<_>>())
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => Ok(wide(rest, u16::from_le_bytes)),
        [0xfe, 0xff, rest @ ..] => Ok(wide(rest, u16::from_be_bytes)),
        _ if bytes.contains(&0) => Err("it is not text; save the sheet as CSV".into()),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => Ok(String::from_utf8_lossy(rest).into()),
    }
}

/// The cells of a line, with no quotes, and without the empty ones at its ends. With no separator,
/// spaces part them.
fn cells(line: &str, separator: Option<char>) -> Vec<String> {
    let mut is_quoted = false;
    let parts = line.split(|character: char| {
        is_quoted ^= character == '"';
        !is_quoted && separator.map_or(character.is_whitespace(), |mark| character == mark)
    });
    let cells = parts.map(|cell| cell.trim().trim_matches('"').trim().to_owned());
    let mut cells: Vec<String> = cells
        .filter(|cell| separator.is_some() || !cell.is_empty())
        .skip_while(String::is_empty)
        .collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn starts_with_number(text: &str) -> bool {
    let rest = text.trim_start_matches([' ', '\t', ',', ';', '"', '+', '-', '.']);
    rest.starts_with(|character: char| character.is_ascii_digit())
}

/// The unit that a heading names, as in "f (kHz)". One that follows a number belongs to that number.
fn frequency_unit(heading: &str) -> Option<f64> {
    let words: Vec<&str> =
        heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_free = |&k: &usize| k == 0 || !starts_with_number(words[k - 1]);
    let size = |k: usize| UNITS.iter().find(|(name, _)| *name == words[k]).map(|unit| unit.1);
    (0..words.len()).filter(is_free).find_map(size)
}

/// Whether the last of these headings is that of a loss tangent.
fn names_tangent(headings: &[String]) -> bool {
    let [_, _, .., last] = headings else { return false };
    let mut words = last.split(|c: char| !c.is_ascii_alphabetic());
    words
        .any(|word| word.starts_with("tan") || ["df", "dissipation", "losstangent"].contains(&word))
}

/// The digits of a frequency, and the size of the unit that follows them, or else `usual`.
fn with_unit(cell: &str, usual: f64) -> (&str, f64) {
    let digits = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let suffix = &cell[digits.len()..];
    let suffix =
        if ["k", "M", "G"].contains(&suffix) { format!("{suffix}hz") } else { suffix.into() };
    let unit = UNITS.iter().find(|(name, _)| name.eq_ignore_ascii_case(&suffix));
    unit.map_or((cell, usual), |unit| (digits.trim_end(), unit.1))
}

/// The point or the comma, whichever lets all cells be read.
fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a String> + Clone,
    separator: Option<char>,
) -> Result<char, String> {
    let read =
        |mark| cells.clone().filter(|cell| number(with_unit(cell, 1.0).0, mark).is_some()).count();
    let Some(with_comma) = cells.clone().find(|cell| cell.contains(',')) else { return Ok('.') };
    let [by_point, by_comma] = ['.', ','].map(read);
    // Spreadsheets use semicolons where the comma is the decimal mark.
    if by_point == by_comma && separator != Some(';') {
        return Err(format!(
            "the comma in `{}` may mark decimals or thousands; save the numbers without grouping",
            shorten(with_comma)
        ));
    }
    Ok(if by_point > by_comma { '.' } else { ',' })
}

/// A finite number, whose digits before the decimal `mark` may be in groups of three.
fn number(text: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let groups: Vec<&str> =
        whole.split(|c: char| c.is_whitespace() || ['.', ',', '\'', '’'].contains(&c)).collect();
    let lead = groups[0].trim_start_matches(['-', '+']);
    let is_group =
        |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped =
        (1..=3).contains(&lead.len()) && !lead.starts_with('0') && groups[1..].iter().all(is_group);
    let point = if text.contains(mark) { "." } else { "" };
    let value: f64 = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    (value.is_finite() && (groups.len() == 1 || is_grouped)).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_table_is_read_from_all_its_forms() {
        let wide = "\u{feff}f [Hz]\tµ'\tµ''\r\n100000\t2000.5\t20\r\n1000000\t2100\t400\r\n";
        let wide: Vec<u8> = wide.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let files: [&[u8]; 11] = [
            b"1e5,2000.5,20\n1e6,2100,400",
            b"\xef\xbb\xbf100000, 2000.5, 20,,\r\n\r\n1.00E+06, 2100, 400,,\r\n,,,,\r\n",
            b"sep=;\r\nf (kHz);\xb5';\xb5''\r\n100;2000,5;20\r\n1000;2100;400\r\n",
            b"100.000;2.000,5;20\r1.000.000;2.100;400\r",
            b"\"f\",\"a\",\"b\"\n\"100,000\",\"2,000.5\",\"20\"\n\"1,000,000\",\"2,100\",\"400\"\n",
            b"Frequency/MHz,a,b\n\"0,1\",\"2000,5\",20\n1,2100,400\n",
            b"3C95 ferrite, measured to 10 MHz\nf,a,b\n1e5,2000.5,20\n# a remark\n1e6,2100,400\n",
            b"# freq_khz a b\n  100   2000.5  20\n 1000 2100 400\n",
            b"f;a;b\n;;\n100 kHz;2000.5;20\n1M;2100;400\n",
            b",f,a,b\n,MHz,,\n,0.1,2000.5,20\n,1,2100,400\n",
            &wide,
        ];
        for file in files {
            let rows = parse(file).map(|sheet| sheet.rows);
            let expected = vec![vec![1e5, 2000.5, 20.0], vec![1e6, 2100.0, 400.0]];
            assert_eq!(rows, Ok(expected), "{}", String::from_utf8_lossy(file));
        }
        let laminate = parse(b"GHz,Dk,Df\n1,4,0.25\n").unwrap();
        assert_eq!(laminate.rows, [[1e9, 4.0, 1.0]]);
    }

    #[test]
    fn what_is_unclear_is_refused() {
        let files: [(&[u8], &str); 8] = [
            (b"", "no line starts with a number"),
            (b"PK\x03\x04\0", "not text"),
            (b"1,2OO,3\n2,3,4\n", "line 1: `2OO`"),
            (b"1,2,3\n2,,4\n", "line 2: ``"),
            (b"1,2,3\nsum,5,7\n3,4,5\n", "line 2: `sum`"),
            (b"1,2,3\n2,3\n", "line 2 has 2 numbers"),
            (b"1,\"2,100\"\n2,\"2,200\"\n", "decimals or thousands"),
            (b"f,sigma (MS/m)\n1,58\n2,58\n", "other than S/m"),
        ];
        for (file, words) in files {
            let error = parse(file).err().unwrap_or_default();
            assert!(error.contains(words), "{words}: {error}");
        }
    }
}
