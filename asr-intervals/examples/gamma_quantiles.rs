//! Times the gamma quantile on one thread, for `benchmarks/run.py`: `gamma_quantiles SHAPES OUTPUT`.
//!
//! Both files hold little-endian doubles. The output is every shape's 2.5% quantile, then every shape's 97.5%
//! quantile. It prints the seconds that the quantiles alone took.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;
use std::{env, fs};

use asr_intervals::quantile;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("usage: gamma_quantiles SHAPES OUTPUT".into());
    };
    let shapes: Vec<f64> = fs::read(input)?.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();

    let start = Instant::now();
    let mut quantiles = Vec::with_capacity(2 * shapes.len());
    for probability in [0.025, 0.975] {
        for &shape in &shapes {
            // Hiding the probability makes every call pay for its normal deviate, as a lone call would.
            quantiles.push(quantile::gamma(black_box(probability), shape).ok_or("a shape is not positive")?);
        }
    }
    println!("{}", start.elapsed().as_secs_f64());

    Ok(fs::write(output, quantiles.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<_>>())?)
}
