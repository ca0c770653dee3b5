use std::fs;
use std::path::Path;

use super::*;
use crate::picture::Picture;
use crate::renderer::Renderer;

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Viewer {
    fn drop_files(&mut self, names: &[&str]) {
        for name in names {
            let file = Arc::new(Dropped(self.path(name)));
            self.harness.input_mut().dropped_files.push(file);
        }
    }
}

#[test]
fn the_window_shows_progress_and_answers_while_a_file_loads() {
    let gate = Arc::new(std::sync::Barrier::new(2));
    let loaders_gate = gate.clone();
    let mut viewer = Viewer::start(SCENE, Arc::new(move |_| _ = loaders_gate.wait()));
    viewer.until_it_says("Reading scene.toml");
    viewer.press(Key::Questionmark);
    assert!(viewer.has("Mouse and keys"));
    gate.wait();
    viewer.until_it_says("6 triangles");
    assert!(!viewer.has("Reading"));
}

#[test]
fn dropped_files_make_one_scene_and_a_broken_one_leaves_it_open() {
    let mut viewer = Viewer::new();
    viewer.drop_files(&["square.obj", "tabs.obj"]);
    viewer.until_it_says("4 triangles");
    assert_eq!(viewer.app().title(), "square.obj and 1 more - pelure");

    fs::write(viewer.path("broken.obj"), "v 0 0 0\nf 1 2 3\n").unwrap();
    viewer.drop_files(&["broken.obj"]);
    viewer.until_it_says("broken.obj, line 2");
    viewer.click(Role::Button, "Dismiss");
    assert!(!viewer.has("broken.obj") && viewer.has("4 triangles"));
}

#[test]
fn a_reload_keeps_the_users_changes_unless_the_file_changes_the_same_thing() {
    let mut viewer = Viewer::new();
    viewer.click(Role::CheckBox, "Show upper");
    viewer.click(Role::TreeItem, "glass");
    viewer.slide("Opacity", 100.0);
    let camera = viewer.stage().camera;

    // A model that the scene names is watched too. Its new part moves the others' numbers.
    fs::write(viewer.path("tabs.obj"), TABS.replace("o upper", "o new\nf 1 2 4\no upper")).unwrap();
    viewer.until_it_says("7 triangles");
    assert_eq!([MIDDLE, UPPER_TAB].map(|point| viewer.color_at(point)), [[255, 0, 0], WHITE]);

    let edited =
        SCENE.replace("opacity = 0.5", "opacity = 0.2").replace("height = 8", "height = 3");
    fs::write(viewer.path("scene.toml"), edited.replace("tabs.obj", "later.obj")).unwrap();
    viewer.until_it_says("later.obj");
    fs::write(viewer.path("later.obj"), TABS).unwrap();
    viewer.until_it_says("6 triangles");
    assert_eq!(viewer.color_at(MIDDLE), [51, 204, 0]);
    assert_eq!(viewer.stage().camera, camera);
    viewer.until_selected(&[0]);
}

#[test]
fn a_material_library_that_comes_after_its_model_is_read() {
    let mut viewer = Viewer::new();
    fs::write(viewer.path("early.obj"), format!("mtllib late.mtl\n{SQUARE}")).unwrap();
    viewer.drop_files(&["early.obj"]);
    viewer.until_it_says("1 warning");
    fs::write(viewer.path("late.mtl"), "newmtl red\nKd 1 0 0\n").unwrap();
    viewer.until("the reload", |viewer| !viewer.has("1 warning"));
}

#[test]
fn a_saved_view_has_every_change_and_renders_as_the_window_and_the_screenshot() {
    let mut viewer = Viewer::new().unfold("Drawing");
    viewer.click(Role::CheckBox, "Show lower");
    viewer.click(Role::TreeItem, "wall");
    viewer.choose("Shading", "Gouraud");
    viewer.choose("Rig", "Adjustable");
    viewer.click(Role::RadioButton, "Grey");
    [Key::Num7, Key::O, Key::X, Key::C].into_iter().for_each(|key| viewer.press(key));
    viewer.click(Role::Button, "Y");
    viewer.answer("Save view…", "view");
    viewer.answer("Export a picture…", "tabs.obj");
    viewer.until_it_says("tabs.obj.png");
    viewer.color_at(MIDDLE);

    let saved = crate::load(viewer.path("view.toml")).unwrap().scene;
    let rendered = Renderer::with_options(&Engine::Raster.into()).unwrap().render(&saved).unwrap();
    assert_eq!(rendered.picture, Picture::open(viewer.path("tabs.obj.png")).unwrap());
    let shown = viewer.app().shown.as_ref().unwrap().drawn.image.on_host();
    assert!(rendered.picture.pixels().as_flattened() == shown.as_raw());
}

#[test]
fn the_dialog_asks_before_it_replaces_the_open_file_whose_options_then_count_once() {
    let mut viewer = Viewer::start(SCENE, Arc::new(|scene| scene.multiply_opacity(0.5))).ready();
    let before = viewer.stage().clone();
    viewer.answer("Save view…", "scene.toml");
    assert!(viewer.has("That file exists"));
    assert_eq!(fs::read_to_string(viewer.path("scene.toml")).unwrap(), SCENE);
    viewer.click(Role::Button, "Replace");
    assert_ne!(fs::read_to_string(viewer.path("scene.toml")).unwrap(), SCENE);
    viewer.until("the reload", |viewer| !viewer.stage().has_parts_of(&before));
    assert_eq!(viewer.stage().parts()[0].material.opacity, 0.25);
    viewer.answer("Export a picture…", "nowhere/shot.png");
    assert!(viewer.has("no such folder"));
}

#[test]
fn the_dialog_walks_folders_and_lists_only_what_can_be_opened() {
    let mut viewer = Viewer::new();
    fs::create_dir(viewer.path("more")).unwrap();
    fs::write(viewer.path("more/PLATE.OBJ"), SQUARE).unwrap();
    fs::write(viewer.path("more/notes.txt"), "").unwrap();
    viewer.menu("File", "Open…");
    viewer.click(Role::Button, "more/");
    assert!(!viewer.has("notes.txt"));
    viewer.click(Role::Button, "PLATE.OBJ");
    viewer.click(Role::Button, "Open file");
    viewer.until_it_says("2 triangles");
}

#[test]
fn the_right_click_menu_converts_the_selection_to_a_file_or_to_one_for_each_body() {
    let mut viewer = Viewer::new();
    let begin = |viewer: &mut Viewer| {
        viewer.harness.get_by_role_and_label(Role::TreeItem, "tabs").click_secondary();
        viewer.pause();
        viewer.click(Role::Button, "Export the selection…");
    };
    begin(&mut viewer);
    viewer.click(Role::Button, "GLB");
    viewer.press(Key::Enter);
    viewer.until_it_says("states no unit");
    let parts = crate::load(viewer.path("tabs.glb")).unwrap().scene.parts;
    assert_eq!(Vec::from_iter(parts.iter().map(|it| &it.name)), ["upper", "lower"]);

    begin(&mut viewer);
    viewer.click(Role::CheckBox, "A folder, with a file for each body");
    viewer.press(Key::Enter);
    viewer.until("the files", |it| it.path("tabs/lower.glb").exists());
}

#[test]
fn a_picture_has_the_format_of_its_name_and_the_size_of_its_paper() {
    let mut viewer = Viewer::new();
    for (name, start) in
        [("a.jpg", &b"\xff\xd8\xff"[..]), ("a.webp", b"RIFF"), ("a.png", b"\x89PNG")]
    {
        viewer.answer("Export a picture…", name);
        viewer.until_it_says(name);
        assert!(fs::read(viewer.path(name)).unwrap().starts_with(start), "{name}");
    }
    viewer.menu("File", "Export a picture…");
    viewer.click(Role::Button, "Column");
    viewer.type_text("print");
    viewer.press(Key::Enter);
    viewer.until_it_says("print.png");
    // 90 by 67.5 mm at 300 dpi, which is 11811 pixels to the metre.
    let file = fs::read(viewer.path("print.png")).unwrap();
    let stated = [&b"pHYs"[..], &11811_u32.to_be_bytes()].concat();
    assert!(file.windows(8).any(|it| it == stated));
    assert_eq!(Picture::open(viewer.path("print.png")).unwrap().size(), [1063, 797]);
}

#[test]
fn a_page_opens_as_the_window_is() {
    let mut viewer = Viewer::new();
    viewer.click(Role::CheckBox, "Show lower");
    viewer.answer("Export a picture…", "still");
    viewer.until_it_says("still.png");
    viewer.answer("Export a web page…", "sent");
    viewer.until_it_says("1 hidden part");
    let still = base64::Engine::encode(
        &base64::prelude::BASE64_STANDARD,
        fs::read(viewer.path("still.png")).unwrap(),
    );
    assert!(fs::read_to_string(viewer.path("sent.html")).unwrap().contains(&still));
}
