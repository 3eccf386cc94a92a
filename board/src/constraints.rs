//! Reads a board's clock and the self-test's pins from a PCF or LPF file.

use std::path::Path;

use lmecc_model::read::text::read_small;
use lmecc_model::{Error, Result, refuse};

use super::statements::{Statement, statements};
use lmecc_flow::part::{Family, Part};

const MAX_BYTES: u64 = 1 << 20;
/// Below it, no whole number of clocks is sure to be within 2% of a bit at 115200 baud.
const MIN_MHZ: f64 = 3.0;
const MAX_MHZ: f64 = 1000.0;
const SIGNAL_NAMES: &str = "clk, uart_rx, uart_tx, led_alive, led_pass, led_fail and button (the last four take _n if active low)";

/// Those of a NAND chip. Only its survey has these ports.
pub(super) const CHIP_PINS: [&str; 15] = [
    "nand_ce_n",
    "nand_cle",
    "nand_ale",
    "nand_we_n",
    "nand_re_n",
    "nand_wp_n",
    "nand_rb_n",
    "nand_dq0",
    "nand_dq1",
    "nand_dq2",
    "nand_dq3",
    "nand_dq4",
    "nand_dq5",
    "nand_dq6",
    "nand_dq7",
];

/// A constraint file that the self-test can use.
#[derive(Clone, Debug)]
pub struct Constraints {
    origin: String,
    text: String,
    clock_mhz: f64,
    pins: Vec<Pin>,
    strangers: Vec<String>,
}

/// A port of the top level.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Pin {
    /// As the file spells it.
    pub port: String,
    pub signal: Signal,
    pub is_low: bool,
    site: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signal {
    Clock,
    UartRx,
    UartTx,
    Button,
    Alive,
    Pass,
    Fail,
    /// An LED that is held dark.
    Off,
    /// Held high, or the ESP32 of a ULX3S may load a bitstream of its own.
    WifiGpio0,
    /// One of [`CHIP_PINS`].
    Chip(&'static str),
}

impl Constraints {
    /// A user's file, in the format that `part` takes.
    pub fn read(path: &Path, part: Part) -> Result<Self> {
        Self::parse(&path.display().to_string(), &read_small(path, MAX_BYTES)?, part)
    }

    /// `origin` names the text in messages.
    pub fn parse(origin: &str, text: &str, part: Part) -> Result<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let family = part.family();
        let (mut pins, mut strangers, mut clock) = (Vec::<Pin>::new(), Vec::new(), None);
        for (line, statement) in statements(&text, family) {
            let fault = |cause: String| Error::at(origin, line, cause);
            match statement.map_err(fault)? {
                Statement::Place { port, site } => {
                    let Some(pin) = Pin::named(port, site) else {
                        strangers.push(port.to_owned());
                        continue;
                    };
                    if let Some(other) = pins.iter().find(|other| other.clashes_with(&pin)) {
                        let Pin { port: other_port, site: other_site, .. } = other;
                        return Err(fault(format!(
                            "{port} on pin {site:.20} clashes with {other_port} on pin {other_site:.20}"
                        )));
                    }
                    pins.push(pin);
                }
                Statement::Frequency { port, mhz } if port.eq_ignore_ascii_case("clk") => {
                    if !(MIN_MHZ..=MAX_MHZ).contains(&mhz) {
                        let limits = format!("{MIN_MHZ} to {MAX_MHZ} MHz");
                        return Err(fault(format!(
                            "the clock must be from {limits}, not {mhz:.3}"
                        )));
                    }
                    clock = Some(mhz);
                }
                _ => {}
            }
        }

        let has = |signal| pins.iter().any(|pin| pin.signal == signal);
        if !has(Signal::Clock) {
            refuse!("{origin}: no pin is named clk; the self-test's ports are {SIGNAL_NAMES}");
        }
        if ![Signal::UartTx, Signal::Pass, Signal::Fail].into_iter().any(has) {
            refuse!(
                "{origin}: no pin could show the result; name one uart_tx, led_pass or led_fail"
            );
        }
        let Some(clock_mhz) = clock else {
            let example = match family {
                Family::Ice40 => "set_frequency clk 12",
                Family::Ecp5 => "FREQUENCY PORT \"clk\" 25 MHZ;",
            };
            refuse!("{origin}: the clock's frequency is missing; add a line such as: {example}");
        };
        Ok(Self { origin: origin.into(), text, clock_mhz, pins, strangers })
    }

    /// The frequency of `clk`.
    pub fn clock_mhz(&self) -> f64 {
        self.clock_mhz
    }

    /// The ports that it places and the self-test does not have.
    pub fn strangers(&self) -> &[String] {
        &self.strangers
    }

    /// The pin that it holds high as `wifi_gpio0`, if it has that port.
    pub fn wifi_gpio0(&self) -> Option<&str> {
        self.pins.iter().find(|pin| pin.signal == Signal::WifiGpio0).map(|pin| &*pin.site)
    }

    /// The port that has this signal.
    pub(super) fn port_of(&self, signal: Signal) -> Option<&str> {
        self.pins.iter().find(|pin| pin.signal == signal).map(|pin| &*pin.port)
    }

    pub(super) fn origin(&self) -> &str {
        &self.origin
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn pins(&self) -> &[Pin] {
        &self.pins
    }
}

impl Pin {
    /// Every name that this accepts is a plain Verilog identifier.
    fn named(port: &str, site: &str) -> Option<Self> {
        let name = port.to_ascii_lowercase();
        let (stem, is_low) = name.strip_suffix("_n").map_or((&*name, false), |stem| (stem, true));
        let is_number =
            |text: &str| text.len() < 4 && text.bytes().all(|byte| byte.is_ascii_digit());
        if let Some(pin) = CHIP_PINS.into_iter().find(|pin| *pin == name) {
            let signal = Signal::Chip(pin);
            return Some(Self { port: port.into(), signal, is_low: false, site: site.into() });
        }
        let signal = match (stem, is_low) {
            ("clk", false) => Signal::Clock,
            ("uart_rx", false) => Signal::UartRx,
            ("uart_tx", false) => Signal::UartTx,
            ("wifi_gpio0", false) => Signal::WifiGpio0,
            ("button", _) => Signal::Button,
            ("led_alive", _) => Signal::Alive,
            ("led_pass", _) => Signal::Pass,
            ("led_fail", _) => Signal::Fail,
            _ if stem.strip_prefix("led_off").is_some_and(is_number) => Signal::Off,
            _ => return None,
        };
        Some(Self { port: port.into(), signal, is_low, site: site.into() })
    }

    fn clashes_with(&self, other: &Self) -> bool {
        self.site == other.site
            || self.port.eq_ignore_ascii_case(&other.port)
            || self.signal == other.signal && self.signal != Signal::Off
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use lmecc_flow::part::Ecp5Size;

    const ECP5: Part = Part::Ecp5(Ecp5Size::K25);
    const PCF: &str =
        "set_frequency clk 48\nset_io clk 35\nset_io -nowarn -pullup yes led_fail_n 11\n";

    fn ports(text: &str, part: Part) -> (f64, Vec<String>, Vec<String>) {
        let read = Constraints::parse("f", text, part).unwrap();
        let shown =
            |pin: &Pin| format!("{} {:?} {} {}", pin.port, pin.signal, pin.is_low, pin.site);
        (read.clock_mhz, read.pins.iter().map(shown).collect(), read.strangers)
    }

    #[test]
    fn reads_files_as_people_write_them() {
        let pcf = "# a title\r\n\r\nset_io\tCLK 35 # 48 MHz\r\nset_frequency CLK 48\r\n\
                   set_io -pullup yes -nowarn LED_FAIL_N 11\r\nset_io pmod[0] 11";
        let lpf = "BLOCK RESETPATHS; // two on a line\nLOCATE COMP \"CLK\"\n  SITE \"35\"; LOCATE COMP \
                   LED_FAIL_N SITE 11;\nFREQUENCY PORT \"CLK\" 48000 kHz;\nLOCATE COMP \"pmod[0]\" SITE \"A1\";";
        for (text, part) in [(pcf, Part::Up5k), (lpf, ECP5)] {
            let pins = vec!["CLK Clock false 35".into(), "LED_FAIL_N Fail true 11".into()];
            assert_eq!(ports(text, part), (48.0, pins, vec!["pmod[0]".into()]));
        }
    }

    #[test]
    fn names_the_line_and_the_cause() {
        for (text, part, cause) in [
            (PCF.into(), ECP5, "f: line 1: \"set_frequency\" is not LPF"),
            ("\nLOCATE COMP \"clk\" SITE \"G2\";".into(), Part::Up5k, "f: line 2: \"LOCATE"),
            (
                "LOCATE COMP \"clk\" SITE \"G2\"\nIOBUF PORT \"clk\";".into(),
                ECP5,
                "line 1: expected LOCATE",
            ),
            (format!("{PCF}set_io led_pass 11"), Part::Up5k, "line 4: led_pass on pin 11 clashes"),
            (format!("{PCF}set_io led_fail 12"), Part::Up5k, "line 4: led_fail on pin 12 clashes"),
            (format!("{PCF}set_io -pullup"), Part::Up5k, "line 4"),
            (PCF.replace("48", "nan"), Part::Up5k, "line 1: the clock must be from 3 to 1000 MHz"),
            (PCF.replace("48", "48MHz"), Part::Up5k, "line 1: 48MHz is not a number"),
            (PCF.replace("set_frequency", "#"), Part::Up5k, "set_frequency clk 12"),
            (PCF.replace("io clk", "io clock"), Part::Up5k, "no pin is named clk"),
            (PCF.replace("led_fail_n", "led_fail);"), Part::Up5k, "no pin could show the result"),
            (String::new(), ECP5, "no pin is named clk"),
        ] {
            let error = Constraints::parse("f", &text, part).unwrap_err().to_string();
            assert!(error.contains(cause), "{text}: {error}");
        }
    }
}
