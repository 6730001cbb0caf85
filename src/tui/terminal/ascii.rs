//! `--ascii`: replaces every cell of a finished frame, so that no pane can forget to.

use ratatui::buffer::Buffer;

/// Every character of the first string becomes the second.
const STAND_INS: [(&str, char); 33] = [
    ("─–−┄", '-'),
    ("━", '='),
    ("│┃┆┊‖", '|'),
    ("┌┐└┘┏┓┗┛├┤┬┴┼±", '+'),
    ("▸▶→≥", '>'),
    ("←≤", '<'),
    ("↑▲", '^'),
    ("↓▼", 'v'),
    ("·…○", '.'),
    ("◔▁▂", ':'),
    ("◑▃▄▀", 'o'),
    ("◕▅▆", 'O'),
    ("●■█▇", '#'),
    ("◆✓", '*'),
    ("×✗", 'x'),
    ("′", '\''),
    ("₂²", '2'),
    ("₁", '1'),
    ("λℓ", 'l'),
    ("ρ", 'r'),
    ("αàáâäå", 'a'),
    ("νñ", 'n'),
    ("μ", 'm'),
    ("δ", 'd'),
    ("γ", 'g'),
    ("ω", 'w'),
    ("èéêë", 'e'),
    ("ìíîï", 'i'),
    ("òóôöø", 'o'),
    ("ùúûü", 'u'),
    ("ç", 'c'),
    ("‘’", '\''),
    ("“”", '"'),
];

pub(in crate::tui) fn to_ascii(frame: &mut Buffer) {
    for cell in frame.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
        let letter = cell.symbol().chars().next().unwrap_or(' ');
        cell.set_char(match letter {
            '\u{2800}'..='\u{28ff}' => braille(letter as u8),
            _ if letter.is_ascii() => letter,
            _ => STAND_INS.iter().find(|(letters, _)| letters.contains(letter)).map_or('?', |stand_in| stand_in.1),
        });
    }
}

/// By the heights at which the cell has dots.
fn braille(dots: u8) -> char {
    match [0x09, 0x12, 0x24, 0xc0].map(|row| dots & row != 0) {
        [true, _, _, true] => '|',
        [true, _, true, _] | [_, true, _, true] => ':',
        [true, ..] => '\'',
        [.., true] => '.',
        _ => '-',
    }
}
