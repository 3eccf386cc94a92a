//! The native part of the Python package. Its modules in `python/lmecc` are what users call.

mod code;
mod convert;
mod memory;
mod page;
mod studies;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::code::Code;
    #[pymodule_export]
    use crate::memory::Memory;
    #[pymodule_export]
    use crate::page::Page;
    #[pymodule_export]
    use crate::studies::{explore, levels};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
