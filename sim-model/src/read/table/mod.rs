//! Tables as people save them. The readers of channels and of analog reads both stand on this.

pub(super) mod cells;
pub(super) mod column;
pub(super) mod columns;
pub(super) mod counts;
pub(super) mod groups;
pub(super) mod labels;
mod records;
pub(super) mod rows;

pub use self::{column::Column, groups::Group, groups::MAX_GROUPS, groups::Worst};
