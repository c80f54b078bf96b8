//! Each command's charts and methods, for `-o report.html` and `-o chart.svg`.

pub(crate) mod charts;
pub(crate) mod methods;
