//! The `gradus` command. It lives in the library, so that the Python package can install it too.

#[global_allocator]
static ALLOCATOR: gradus::cli::Allocator = gradus::cli::Allocator;

fn main() {
    gradus::cli::run(std::env::args_os())
}
