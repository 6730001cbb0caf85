//! Fallback characters for ASCII terminals and the Linux console. They are substituted in the
//! finished frame, so the panes need not know.

use ratatui::buffer::Buffer;

use crate::tui::theme::Glyphs;

/// What the fonts of the Linux console have, and what they can show for heavy lines.
const ON_CONSOLE: &str = "─│┌┐└┘├┤█▀▄░▒■·±²▲▼←→↑↓≤≥";
const DOUBLED: [&str; 2] = ["━┃┏┓┗┛", "═║╔╗╚╝"];

/// Every character of the first string becomes the second.
const STAND_INS: [(&str, char); 35] = [
    ("─–−┄", '-'),
    ("━", '='),
    ("│┃┆┊‖", '|'),
    ("┌┐└┘┏┓┗┛├┤┬┴┼±", '+'),
    ("▸▶→≥", '>'),
    ("←≤◂", '<'),
    ("↑▲", '^'),
    ("↓▼", 'v'),
    ("↘↖", '\\'),
    ("↙↗░", '/'),
    ("·…○", '.'),
    ("◔▁▂▒", ':'),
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

pub(in crate::tui) fn simplify(frame: &mut Buffer, glyphs: Glyphs) {
    let is_console = glyphs == Glyphs::Blocks;
    for cell in frame
        .content
        .iter_mut()
        .filter(|cell| glyphs != Glyphs::Unicode && !cell.symbol().is_ascii())
    {
        let letter = cell.symbol().chars().next().unwrap_or(' ');
        let doubled = DOUBLED[0]
            .chars()
            .zip(DOUBLED[1].chars())
            .find(|pair| is_console && pair.0 == letter);
        cell.set_char(match letter {
            '\u{2800}'..='\u{28ff}' if is_console => {
                match (letter as u8 & 0x1b != 0, letter as u8 & 0xe4 != 0) {
                    (true, true) => '█',
                    (true, false) => '▀',
                    _ => '▄',
                }
            }
            _ if is_console && (ON_CONSOLE.contains(letter) || ('À'..='ÿ').contains(&letter)) => {
                letter
            }
            _ if doubled.is_some() => doubled.map_or(letter, |pair| pair.1),
            '\u{2800}'..='\u{28ff}' => braille(letter as u8),
            _ if letter.is_ascii() => letter,
            _ => STAND_INS
                .iter()
                .find(|(letters, _)| letters.contains(letter))
                .map_or('?', |stand_in| stand_in.1),
        });
    }
}

/// The ASCII stand-in for a Braille cell, by the heights at which the cell has dots.
fn braille(dots: u8) -> char {
    match [0x09, 0x12, 0x24, 0xc0].map(|row| dots & row != 0) {
        [true, _, _, true] => '|',
        [true, _, true, _] | [_, true, _, true] => ':',
        [true, ..] => '\'',
        [.., true] => '.',
        _ => '-',
    }
}
