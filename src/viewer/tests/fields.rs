use super::*;

/// A square of side 2 about the origin. `heat` is 300 + 100x, and `flow` is (3, 4, 0).
const PLATE: &str = "# vtk DataFile Version 4.2\nplate\nASCII\nDATASET POLYDATA\nPOINTS 4 float
-1 -1 0 1 -1 0 1 1 0 -1 1 0\nPOLYGONS 1 5\n4 0 1 2 3\nPOINT_DATA 4\nSCALARS heat float\nLOOKUP_TABLE default
200 400 400 200\nCELL_DATA 1\nVECTORS flow float\n3 4 0\n";

#[test]
fn a_field_is_chosen_with_its_map_and_range_and_read_under_the_pointer() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("plate.vtk"), PLATE).unwrap();
    let mut viewer = Viewer::in_folder(Arc::new(folder), &["plate.vtk"], Arc::new(|_| {})).ready();
    viewer.press(Key::Num1);
    viewer.until_it_says("Legend of heat");
    viewer.choose("Map", "bwr");
    let [red, green, blue] = viewer.color_at(DVec3::new(0.98, 0.0, 0.0));
    assert!(red > 200 && green < 90 && blue < 90);

    viewer.harness.hover_at(viewer.on_screen(DVec3::new(0.5, 0.0, 0.0)));
    viewer.until("the value", |it| it.has("Value 350") || it.has("Value 349."));
    viewer.choose("Colour by", "flow");
    viewer.harness.hover_at(viewer.on_screen(DVec3::ZERO));
    viewer.until_it_says("Value 5");
    viewer.choose("Component", "1");
    viewer.until_it_says("Legend of flow [1]");

    viewer.answer("Save view…", "view");
    let style = crate::load(viewer.path("view.toml")).unwrap().scene.style;
    assert_eq!((style.field.as_deref(), style.component), (Some("flow"), Some(1)));
    assert_eq!((style.colormap, style.legend), (Some("bwr".parse().unwrap()), None));
    viewer.choose("Colour by", "None");
    assert!(!viewer.has("Legend of"));
}
