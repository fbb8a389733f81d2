//! A policy as a tree in SVG, from left to right, with one box for each situation.

use std::fmt::Write;

use super::Policy;
use super::show::Entry;
use crate::format::escape::markup;

/// All in pixels. A character of the monospaced font is no wider than this.
const CHARACTER: usize = 8;
const LINE: usize = 17;
const PADDING: usize = 7;
const ROW_GAP: usize = 8;
const COLUMN_GAP: usize = 36;
/// In characters.
const LONGEST_LINE: usize = 44;

const SEEN: &str = r##"fill="#9a3b00""##;
const DONE: &str = r##"fill="#111" font-weight="bold""##;
const COST: &str = r##"fill="#555""##;

struct Node {
    depth: usize,
    /// Each with its style.
    lines: Vec<(&'static str, String)>,
    parent: Option<usize>,
    top: usize,
}

impl Node {
    fn height(&self) -> usize {
        LINE * self.lines.len() + 2 * PADDING
    }
}

fn wrapped(keyword: &str, text: &str) -> Vec<String> {
    let mut lines = vec![keyword.to_owned()];
    for (index, word) in text.split(' ').enumerate() {
        let last = lines.len() - 1;
        if index > 0 && lines[last].chars().count() + word.chars().count() >= LONGEST_LINE {
            lines.push(format!("   {word}"));
        } else {
            lines[last] += &format!(" {word}");
        }
    }
    lines
}

impl Policy {
    /// A box stands level with its first case, and the other cases follow below.
    fn nodes(&self) -> Vec<Node> {
        let (mut nodes, mut path, mut bottom) = (Vec::<Node>::new(), Vec::new(), 0);
        for Entry { depth, when, action, worst } in self.entries() {
            let keyword = |index| match index {
                0 if when[0].contains('=') => "if",
                0 => "for",
                _ => "or",
            };
            let seen = when.iter().enumerate().flat_map(|(index, seen)| wrapped(keyword(index), seen));
            let mut lines: Vec<_> = seen.map(|line| (SEEN, line)).collect();
            lines.extend(when.is_empty().then(|| (SEEN, "at the start".to_owned())));
            lines.extend(wrapped("→", &action).into_iter().map(|line| (DONE, line)));
            lines.extend(self.measure().map(|measure| (COST, format!("{measure} {worst}"))));
            let top =
                nodes.last().filter(|last| last.depth < depth).map_or(bottom + ROW_GAP, |last| last.top);
            path.truncate(depth);
            let node = Node { depth, lines, parent: path.last().copied(), top };
            bottom = bottom.max(top + node.height());
            path.push(nodes.len());
            nodes.push(node);
        }
        nodes
    }

    pub(crate) fn to_svg(&self) -> String {
        let nodes = self.nodes();
        let mut widths = vec![0; nodes.iter().map(|node| node.depth + 1).max().unwrap_or(0)];
        for node in &nodes {
            let longest = node.lines.iter().map(|line| line.1.chars().count()).max().unwrap_or(0);
            widths[node.depth] = widths[node.depth].max(CHARACTER * longest + 2 * PADDING);
        }
        let left =
            |depth: usize| ROW_GAP + widths[..depth].iter().map(|width| width + COLUMN_GAP).sum::<usize>();
        let width = left(widths.len()) - COLUMN_GAP + ROW_GAP;
        let height = nodes.iter().map(|node| node.top + node.height()).max().unwrap_or(0) + ROW_GAP;
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"13\" role=\"img\">\n\
             <title>Policy</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n"
        );
        let anchor = |node: &Node| node.top + PADDING + LINE / 2;
        for node in &nodes {
            let (x, y) = (left(node.depth), node.top);
            if let Some(parent) = node.parent.map(|parent| &nodes[parent]) {
                let (start, bend) = (x - COLUMN_GAP, x - COLUMN_GAP / 2);
                let path = format!("M{start} {}H{bend}V{}H{x}", anchor(parent), anchor(node));
                let _ = writeln!(svg, r##"<path d="{path}" fill="none" stroke="#777"/>"##);
            }
            let size = format!(r#"width="{}" height="{}""#, widths[node.depth], node.height());
            let _ = writeln!(svg, r##"<rect x="{x}" y="{y}" {size} rx="5" fill="#f4f7fb" stroke="#777"/>"##);
            for ((style, line), row) in node.lines.iter().zip(1..) {
                let (x, y, line) = (x + PADDING, y + PADDING + LINE * row - 4, markup(line));
                let _ = writeln!(svg, r#"<text x="{x}" y="{y}" {style} xml:space="preserve">{line}</text>"#);
            }
        }
        svg + "</svg>\n"
    }
}
