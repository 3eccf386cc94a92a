//! From what the families propose to codes that `gen` accepts.

use lmecc_model::{Code, CodeOptions};

/// The code, if `gen` accepts it as it is or cut into blocks.
pub fn build(options: &CodeOptions) -> Option<(CodeOptions, Code)> {
    let options = options.clone();
    let code = Code::new(&options).ok()?;
    if lmecc_hdl::check_limits(&code).is_ok() {
        return Some((options, code));
    }
    [16, 32]
        .into_iter()
        .filter_map(|block| blocked(&options, block))
        .min_by_key(|(_, code)| code.n())
}

/// The same code in the smallest blocks that cost no cell, since they make its circuit smaller.
pub fn in_free_blocks(options: &CodeOptions, code: &Code) -> Option<(CodeOptions, Code)> {
    blocked(options, code.scheme().free_block()? as u32)
}

fn blocked(options: &CodeOptions, block: u32) -> Option<(CodeOptions, Code)> {
    let mut options = options.clone();
    options.block = Some(block);
    accepted(options)
}

fn accepted(options: CodeOptions) -> Option<(CodeOptions, Code)> {
    let code = Code::new(&options).ok()?;
    lmecc_hdl::check_limits(&code).is_ok().then_some((options, code))
}

/// A short name for a table.
pub fn name(options: &CodeOptions, code: &Code) -> String {
    let down = options.down.unwrap_or(0);
    let up = if options.symmetric == Some(true) { down } else { options.up.unwrap_or(0) };
    let limits = match (down, up) {
        (0, 0) => None,
        _ if down == up => Some(format!("±{up}")),
        (_, 0) => Some(format!("down {down}")),
        (0, _) => Some(format!("up {up}")),
        _ => Some(format!("down {down} up {up}")),
    };
    let parts = [
        Some(code.family().to_owned()),
        limits,
        options.reach.as_ref().map(|_| "ranges by level".into()),
        options.rows.zip(options.cols).map(|(rows, cols)| format!("{rows}x{cols}")),
        options.delta.map(|delta| format!("±{delta}")),
        options.length.map(|length| format!("length {length}")),
        (options.wrap == Some(true)).then(|| "wrap".into()),
        options.guard.filter(|&guard| guard > 0).map(|guard| format!("guard {guard}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
