//! The pages of NAND chips: their images, their cores, and the advice on them.

mod advice;
mod cores;
mod images;

const LINUX: &str = "--nand 2048+64 -t 4";
/// Its last sector steps over the marker.
const SECTORS: &str = "--nand 1024+48 --layout sectors --meta-bytes 3 -t 2 --scramble";
