#[test]
fn every_conformance_case_loads_without_a_warning() {
    let files = std::fs::read_dir("tests/data/cases").unwrap().map(|entry| entry.unwrap().path());
    let scenes: Vec<_> = files.filter(|path| path.extension().unwrap() == "toml").collect();
    assert_eq!(scenes.len(), 33);
    for path in scenes {
        let loaded = pelure::load(&path).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(loaded.warnings, [""; 0]);
        let reference = pelure::Picture::open(path.with_extension("png")).unwrap();
        assert_eq!(loaded.scene.image.size, reference.size());
    }
}
