//! Each refusal names the place, the value and the cure.

use crate::harness::{TOWN, with};

#[test]
fn faults_in_a_table_of_counts() {
    let header = "age,count,population\n";
    let cases = [
        ("", ""),
        (header, ""),
        ("0-49,4,1000\n50+,-10,500\n", ""),
        ("0-49,4,1OOO\n50+,10,500\n", ""),
        ("0-49,4,1000\n50+,10\n", ""),
        ("0-49,4,1000,7\n50-59,1,100\n60+,9,400\n", ""),
        ("0-49,4,1000\n50+,10,500\n0-49,4,1000\n", ""),
        ("0-50,4,1000\n50+,10,500\n", ""),
        ("0,4,1000\n5-49,1,100\n50+,10,500\n", ""),
        ("young,4,1000\n50+,10,500\n", ""),
        (",4,1000\n0+,10,500\n", ""),
        ("0-49,4,NA\n50+,10,NA\n", ""),
        ("0-49,4,1000\n\"50+,10,500\n", ""),
        ("0-49,4,1.234\n50+,10,5000\n", ""),
        ("18-49,4,1000\n50+,10,500\n", "--standard esp2013"),
        ("place,age,count,population\nEast,0-49,4,1000\neast,50+,10,500\n", ""),
        ("age,cases,deaths,population\n0+,4,2,1000\n", ""),
        ("year,count,population\n2020,4,1000\n", ""),
        (TOWN, "--ages 25-64"),
        (TOWN, "--age-groups 0,25"),
        (TOWN, "--by cuont"),
        (TOWN, "--where age=50"),
        (TOWN, "--standard esp2031"),
        (TOWN, "--populations absent.csv"),
    ];
    let report = cases.map(|(rows, options)| {
        let has_header =
            rows.is_empty() || rows.lines().next().is_some_and(|line| line.ends_with("population"));
        let table = if has_header { rows.to_owned() } else { format!("{header}{rows}") };
        let run = with(&table).run(&format!("rates t.csv {options}"));
        format!("{table:?} {options}\n{}", run.refusal())
    });
    insta::assert_snapshot!(report.join("\n"));
}
