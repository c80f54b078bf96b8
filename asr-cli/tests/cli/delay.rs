//! Delay factors. The figures are those of asr-core's test of the same name.

use crate::harness::with;

const COUNTS: &str = "registry,age,count,population,factor,b0,b1\n\
    a,0-49,3,400,2,1,0\nb,0-49,1,600,1,1,4\na,50+,4,100,1.5,0,1\nb,50+,6,400,1.5,0,1\n";
const COVARIANCE: &str = ",b0,b1\nb0,0.04,0.01\nb1,0.01,0.09\n";
const APPROXIMATE: f64 = 0.5625e-6 * 13.0 + 0.25e-6 * 22.5;
const EXACT: f64 = APPROXIMATE + 9e-6 * 0.04 + 2.0 * 24e-6 * 0.01 + 64e-6 * 0.09;

#[test]
fn delay_adjustment_with_both_variances() {
    let folder = with(COUNTS).and("v.csv", COVARIANCE);
    let row = folder.rates("--by= --per 1 --delay factor --delay-covariance v.csv").only();
    row.is("rate", 0.01275).is("se", EXACT.sqrt()).says("count", "14").says("adjusted_count", "22");
    let without_gradients: String =
        COUNTS.lines().map(|line| line.rsplitn(3, ',').last().unwrap().to_owned() + "\n").collect();
    with(without_gradients).rates("--by= --per 1 --delay factor").only().is("se", APPROXIMATE.sqrt());
}

#[test]
fn a_covariance_matrix_may_have_other_columns() {
    for matrix in ["b0,b1,\n0.04,0.01,\n0.01,0.09,\n", ",b0,b1,note\n1,0.04,0.01,checked\n2,0.01,0.09,\n"] {
        let folder = with(COUNTS).and("v.csv", matrix);
        folder.rates("--by= --per 1 --delay factor --delay-covariance v.csv").only().is("se", EXACT.sqrt());
    }
    with(COUNTS)
        .and("v.csv", "b0,b1\n0.04,NA\n0.01,NA\n")
        .rates("--delay factor --delay-covariance v.csv")
        .refuses("not square");
}

#[test]
fn factors_join_from_a_table() {
    let counts = "registry,age,count,population\na,0-24,1,100\na,25-49,2,300\nb,0-24,1,300\nb,25-49,0,300\na,50+,4,100\nb,50+,6,400\n";
    let factors = "Registry,age,factor,b0,b1\nA,0-49,2,1,0\nB,0-49,1,1,4\nA,50+,1.5,0,1\nB,50+,1.5,0,1\n";
    let folder =
        with(counts).and("f.csv", factors).and("v.csv", COVARIANCE).and("a.csv", "registry,factor\na,2\n");
    folder
        .rates("--by= --per 1 --delay-factors f.csv --delay-covariance v.csv")
        .only()
        .is("se", EXACT.sqrt());
    let rows = folder.rates("--delay-factors a.csv").rows();
    rows[0].is("rate", 2.0 * (562.5 + 1000.0));
    rows[1].says("rate", "").flagged("missing_value");
}

#[test]
fn each_case_may_have_its_own_factor() {
    let cases = format!("age,factor\n{}7,1\n{}", "7,2\n".repeat(3), "60,1.5\n".repeat(10));
    let folder = with(cases).and("p.csv", "age,population\n0-49,1000\n50+,500\n");
    let row = folder.rates("--cases --populations p.csv --delay factor --per 1").only();
    row.is("rate", 0.01275).is("se", APPROXIMATE.sqrt());
}
