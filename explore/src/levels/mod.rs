//! From analog read-backs to write targets, read thresholds and a code.

mod axis;
mod choose;
mod earlier;
mod findings;
mod html;
mod plan;
mod reads;
mod report;
mod request;
mod smooth;
mod targets;
mod text;
mod validate;

pub use html::HTML_MARK;
pub use plan::CHANNEL_MARK;
pub use report::Report;
pub use request::Request;
