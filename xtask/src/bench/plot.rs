//! Problems solved against time, as SVG, with time on a logarithmic axis from 1 ms to 10 s.

pub struct Series {
    pub label: String,
    /// The time of each solved problem.
    pub seconds: Vec<f64>,
}

const LEFT: f64 = 60.0;
const RIGHT: f64 = 690.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 350.0;
const DECADES: [&str; 5] = ["1 ms", "10 ms", "100 ms", "1 s", "10 s"];
/// Told apart by people who are colour-blind, too.
const COLOURS: [&str; 4] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];

pub fn svg(all: &[Series]) -> String {
    let most = all.iter().map(|series| series.seconds.len()).max().unwrap_or(0);
    let step = [1, 2, 5, 10, 20, 50, 100, 200].into_iter().find(|step| step * 8 >= most);
    let step = step.unwrap_or(500);
    let ceiling = most.max(1).next_multiple_of(step);
    let y = |count: usize| BOTTOM - (BOTTOM - TOP) * count as f64 / ceiling as f64;

    let mut parts = vec![r#"<rect width="720" height="400" fill="white"/>"#.to_owned()];
    for (decade, label) in (-3..).zip(DECADES) {
        let x = x(10f64.powi(decade));
        parts.push(path(&format!("M{x:.1} {TOP}V{BOTTOM}"), "#ddd", 1));
        parts.push(text(x, BOTTOM + 18.0, "middle", label));
    }
    for count in (0..=ceiling).step_by(step) {
        parts.push(path(&format!("M{LEFT} {:.1}H{RIGHT}", y(count)), "#ddd", 1));
        parts.push(text(LEFT - 8.0, y(count) + 4.0, "end", &count.to_string()));
    }
    let caption = "Problems solved within a time, whole process";
    parts.push(text((LEFT + RIGHT) / 2.0, BOTTOM + 40.0, "middle", caption));
    for (index, (series, colour)) in all.iter().zip(COLOURS.into_iter().cycle()).enumerate() {
        parts.push(path(&staircase(series, y), colour, 2));
        let key = LEFT + 130.0 * index as f64;
        parts.push(path(&format!("M{key} 20h22"), colour, 3));
        parts.push(text(key + 28.0, 24.0, "start", &series.label));
    }
    let attributes = r#"viewBox="0 0 720 400" font-family="sans-serif" font-size="13""#;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {attributes}>\n{}\n</svg>\n",
        parts.join("\n")
    )
}

fn x(seconds: f64) -> f64 {
    LEFT + (RIGHT - LEFT) * ((seconds.log10() + 3.0) / 4.0).clamp(0.0, 1.0)
}

fn staircase(series: &Series, y: impl Fn(usize) -> f64) -> String {
    let mut times = series.seconds.clone();
    times.sort_by(f64::total_cmp);
    let stairs =
        times.iter().zip(1..).map(|(&time, count)| format!("H{:.1}V{:.1}", x(time), y(count)));
    format!("M{LEFT} {BOTTOM}{}H{RIGHT}", stairs.collect::<String>())
}

fn path(data: &str, colour: &str, width: u32) -> String {
    format!(r#"<path d="{data}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#)
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}
