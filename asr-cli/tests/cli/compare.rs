//! `asr compare`, `asr indirect` and `asr trend`.

use crate::harness::{Run, with};

/// Rates of 800, 400 and 0, and of 471.875 all together.
const AREAS: &str = "area,age,count,population\na,0-49,4,1000\na,50+,10,500\n\
    b,0-49,10,2000\nb,50+,1,1000\nc,0-49,0,500\nc,50+,0,100\n";
const Z: f64 = 1.959_963_984_540_054;

fn run(command: &str, table: &str, options: &str) -> Run {
    with(table).run(&format!("{command} t.csv --standard s.csv {options}"))
}

#[test]
fn against_a_reference() {
    let rows = run("compare", AREAS, "--group area --reference B").rows();
    // The variances are 47,500 and 14,687.5.
    rows[0].says("area", "a").is("ratio", 2.0).is("difference_lower", 400.0 - Z * 62_187.5_f64.sqrt());
    rows[1].says("ratio", "0").says("ratio_lower", "0").flagged("no_events");
    let rows = run("compare", AREAS, "--group area --reference c").rows();
    rows[0].says("ratio", "inf").says("ratio_upper", "inf").flagged("reference_no_events");
    run("compare", AREAS, "--group area --reference bb").refuses("Did you mean \"b\"");
}

#[test]
fn against_the_rest_and_the_total() {
    let with_total = format!("{AREAS}Total,0-49,14,3500\nTotal,50+,11,1600\n");
    let rest = run("compare", &with_total, "--group area --against rest").rows();
    assert_eq!(rest.len(), 3);
    rest[0].is("reference_rate", 300.0 + 25_000.0 / 1100.0);

    let (young, old) = (75_000.0 / 3500.0_f64, 25_000.0 / 1600.0_f64);
    let variance =
        47_500.0 + 14.0 * young * young + 11.0 * old * old - 2.0 * (4.0 * 75.0 * young + 10.0 * 50.0 * old);
    for options in ["--against total", "--reference Total"] {
        let rows = run("compare", &with_total, &format!("--group area {options}")).rows();
        rows[0].is("difference_upper", 800.0 - 471.875 + Z * variance.sqrt()).says("method", "log");
        rows[2].says("ratio_upper", "").flagged("interval_undefined");
    }
    assert_eq!(run("compare", AREAS, "--group area --against total --interval fay").status, Some(2));
    run("compare", &with_total.replace("Total", "Utopia"), "--group area --against rest")
        .refuses("equals the sum");
}

#[test]
fn a_suppressed_group_spoils_only_the_pools_that_hold_it() {
    let rows =
        run("compare", &AREAS.replace("c,50+,0", "c,50+,Suppressed"), "--group area --against rest").rows();
    rows[0].is("rate", 800.0).says("ratio", "").flagged("suppressed_input").flagged("reference_missing");
    rows[2].says("rate", "").is("reference_rate", 350.0 + 25_000.0 * 11.0 / 1500.0);
}

#[test]
fn each_set_has_its_own_reference() {
    let table = "year,sex,age,count,population\n1,f,0+,10,100\n1,m,0+,30,150\n2,m,0+,30,160\n";
    let rows = run("compare", table, "--group sex --reference f").rows();
    rows[0].says("year", "1").is("ratio", 2.0);
    rows[1].says("ratio", "").flagged("reference_missing");
}

#[test]
fn indirect_against_the_total() {
    let rows = run("indirect", AREAS, "--group area --against total").rows();
    let expected = 4.0 + 500.0 * 11.0 / 1600.0;
    rows[0].says("observed", "14").is("expected", expected).is("rate", 14.0 / expected * 25e5 / 5100.0);
    // With no events the exact limit is ln 40.
    rows[2].is("upper", 40_f64.ln() / (2.0 + 1100.0 / 1600.0));
}

#[test]
fn indirect_against_a_file() {
    let counts = "age,deaths,population\n0-24,1,3000\n25-49,9,2000\n50+,10,1000\n";
    let folder = with(AREAS).and("n.csv", counts).and("r.csv", "age,rate\n0-49,200\n50+,1000\n");
    folder.run("indirect t.csv --reference-rates n.csv").rows()[0].is("ratio", 2.0).is("rate", 4e6 / 6000.0);
    folder.run("indirect t.csv --reference-rates r.csv").rows()[0].is("ratio", 2.0).says("rate", "");
    let folder = folder.and("r.csv", "age,rate\n0-24,1\n25-49,200\n50+,1000\n");
    folder.run("indirect t.csv --reference-rates r.csv").refuses("several rates within ages 0-49");
}

#[test]
fn trends_give_what_they_can() {
    let table = "area,period,age,count,population\n\
        a,2010-2014,0+,400,1e5\na,2000-2004,0+,100,1e5\na,2005-2009,0+,200,1e5\n\
        b,2000-2004,0+,100,2e5\nb,2010-2014,0+,50,2e5\n\
        c,2000-2004,0+,10,3e5\nc,2005-2009,0+,0,3e5\nc,2010-2014,0+,20,3e5\n";
    let rows = run("trend", table, "--time period").rows();
    rows[0].is("apc", 100.0 * (2_f64.powf(0.2) - 1.0)).is("percent_change", 300.0).says("first", "2000-2004");
    rows[1].says("apc", "").is("percent_change", -50.0).flagged("too_few_periods");
    rows[2].says("apc", "").is("percent_change", 100.0).flagged("no_events");
    run("trend", table, "--time area").refuses("\"a\" is not a time");
}

#[test]
fn a_group_with_every_event_has_no_limits_against_the_total() {
    let table = "g,age,count,population\na,0-49,0,1000\na,50+,0,500\nb,0-49,4,1000\nb,50+,10,500\n";
    let rows = with(table).run("compare t.csv --standard s.csv --group g --against total").rows();
    rows[1].is("ratio", 2.0).says("ratio_lower", "").says("p_value", "").flagged("interval_undefined");
}

#[test]
fn where_chooses_a_level_that_only_the_reference_has() {
    let reference = "year,age,count,population\n1,0-49,1,100\n1,50+,1,100\n2,0-49,2,100\n2,50+,4,100\n";
    let folder = with(crate::harness::TOWN).and("r.csv", reference);
    folder.run("indirect t.csv --reference-rates r.csv --where year=2").only().is("expected", 40.0);
    assert!(
        folder
            .run("indirect t.csv --reference-rates r.csv --where year=1 --standard s.csv")
            .stderr
            .contains("not used")
    );
}
