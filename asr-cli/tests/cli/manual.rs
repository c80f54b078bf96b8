//! The commands in the README and the manual, run beside a copy of the examples.

use std::fs;
use std::path::Path;

use crate::harness::with;

/// The arguments of each `asr` command in a page's shell blocks.
fn commands(page: &str) -> Vec<String> {
    let blocks =
        page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap().replace("\\\n", " "));
    let joined = |line: &str| {
        let part = |(index, text): (usize, &str)| {
            if index % 2 == 1 { text.replace(' ', "~") } else { text.to_owned() }
        };
        line.split('"').enumerate().map(part).collect::<String>()
    };
    blocks
        .flat_map(|block| {
            block.lines().filter_map(|line| line.strip_prefix("asr ")).map(joined).collect::<Vec<_>>()
        })
        .collect()
}

#[test]
fn every_command_shown_runs_and_every_link_leads_somewhere() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let files = |folder: &str| fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for path in
        files("docs").chain([root.join("README.md")]).filter(|path| path.extension() == Some("md".as_ref()))
    {
        let (page, folder) = (fs::read_to_string(&path).unwrap().replace('\r', ""), with(""));
        fs::create_dir(folder.path("examples")).unwrap();
        for example in files("examples").filter(|path| path.is_file()) {
            fs::copy(&example, folder.path("examples").join(example.file_name().unwrap())).unwrap();
        }
        for command in commands(&page) {
            let run = folder.run(&command);
            assert_eq!(run.status, Some(0), "{}: asr {command}\n{}", path.display(), run.stderr);
            count += 1;
        }
        for link in page.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(link.contains("://") || path.with_file_name(link).exists(), "{}: {link}", path.display());
        }
    }
    assert!(count > 20, "{count}");
}
