//! Slips of hand-written YAML that HEPData's own parser lets pass, and a strict one does not.

/// The same documents in strict YAML, with every line of numbers where it was.
pub(super) fn mended(text: &str) -> String {
    // A lone dash cannot end a flow item; two mean a missing value just as well.
    const SLIPS: [(&str, &str); 4] = [(": -}", ": --}"), (": -,", ": --,"), ("error:{", "error: {"), ("}#", "} #")];
    SLIPS.iter().fold(join_quoted(text), |text, (slip, strict)| text.replace(slip, strict))
}

/// Pulls a quoted text that runs over several lines onto its first, where no indentation can be wrong.
fn join_quoted(text: &str) -> String {
    let is_unpaired = |line: &str, quote| line.replace("\\\"", "").matches(quote).count() % 2 == 1;
    let mut joined = String::with_capacity(text.len());
    let (mut open, mut line_ends) = (None, 0);
    for line in text.lines() {
        open = match open {
            Some(quote) => Some(quote).filter(|&quote| !is_unpaired(line, quote)),
            None if line.trim_start().starts_with('#') => None,
            None => {
                ['\'', '"'].into_iter().find(|&quote| line.contains(&format!(": {quote}")) && is_unpaired(line, quote))
            }
        };
        joined.push_str(line);
        line_ends += 1;
        if open.is_some() {
            joined.push(' ');
        } else {
            joined.push_str(&"\n".repeat(std::mem::take(&mut line_ends)));
        }
    }
    joined
}
