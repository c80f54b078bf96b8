//! `--populations` and `--cases`.

use crate::harness::with;

const PEOPLE: &str = "Gender,age,population\nMALE,0-24,100\nMALE,25-49,300\nMALE,50+,200\n\
    FEMALE,0-24,250\nFEMALE,25-49,350\nFEMALE,50+,300\nTotal,0-24,350\nTotal,25-49,650\nTotal,50+,500\n";

#[test]
fn tables_join_across_bands_letter_case_and_synonyms() {
    let folder =
        with("sex,age,deaths\nmale,0-49,1\nmale,50-69,1\nmale,70+,2\nx,0-49,1\n").and("p.csv", PEOPLE);
    let run = folder.rates("--populations p.csv");
    run.rows()[0].says("sex", "male").is("rate", 187.5 + 375.0);
    run.rows()[1].says("rate", "").flagged("missing_value");
    assert!(run.stderr.contains("1 key without a match in p.csv: (sex=x)"), "{}", run.stderr);
}

#[test]
fn columns_that_only_one_table_has_are_pooled() {
    let deaths = "cause,age,deaths\na,0-49,1\na,50+,3\nb,0-49,3\nb,50+,7\n";
    with(deaths).and("p.csv", PEOPLE).rates("--populations p.csv --by=").only().is("rate", 800.0);
}

#[test]
fn years_are_pooled_only_on_request() {
    let people = "year,age,population\n2019,0-49,400\n2019,50+,200\n2020,0-49,600\n2020,50+,300\n";
    let folder = with("age,deaths\n0-49,4\n50+,10\n").and("p.csv", people);
    folder.rates("--populations p.csv").refuses("--sum-population");
    folder.rates("--populations p.csv --sum-population year").only().is("rate", 800.0);
    folder.rates("--populations p.csv --where year=2019").only().is("rate", 2000.0);

    let folder =
        with("year,age,deaths\n2019,0-49,1\n2019,50+,3\n2020,0-49,3\n2020,50+,7\n").and("p.csv", PEOPLE);
    folder.rates("--populations p.csv --by=").refuses("several periods");
    folder.rates("--populations p.csv --by= --sum-population year").only().is("rate", 400.0);
}

#[test]
fn a_column_under_two_names_is_not_pooled_by_mistake() {
    let folder = with("kind,age,deaths\nmale,0-49,1\nmale,50+,3\n").and("p.csv", PEOPLE);
    folder.rates("--populations p.csv").refuses("one name");
}

#[test]
fn a_pool_keeps_the_people_of_a_level_without_rows() {
    let people = "year,area,age,population\n1,01,0-49,400\n1,01,50+,200\n1,02,0-49,600\n1,02,50+,300\n\
        2,01,0-49,401\n2,01,50+,201\n2,02,0-49,599\n2,02,50+,299\n";
    let deaths =
        "year,area,age,deaths\n1,1,0-49,1\n1,1,50+,3\n1,2,0-49,3\n1,2,50+,7\n2,1,0-49,4\n2,1,50+,10\n";
    let folder = with(deaths).and("p.csv", people);
    folder.rates("--populations p.csv --by year").rows()[1].says("rate", "").flagged("missing_ages");
    folder.rates("--populations p.csv --by year --missing-ages zero").rows()[1].is("rate", 800.0);
}

#[test]
fn cases_have_exact_ages_and_absent_cells_are_zero() {
    let cases = "id,sex,site,age\n1,Male,lung,49.9\n2,male,colon,50\n3,male,lung,101\n4,male,lung,\n";
    let folder = with(cases).and("p.csv", PEOPLE);
    let rows = folder.rates("--cases --populations p.csv").rows();
    assert_eq!(rows.len(), 2);
    rows[0].says("sex", "FEMALE").says("rate", "0").says("population", "900");
    rows[1].is("rate", 187.5 + 250.0).says("count", "4").flagged("unknown_age");
    let by_site = folder.rates("--cases --populations p.csv --by site").rows();
    by_site[0].says("site", "colon").says("population", "1500").is("rate", 50.0);
}
