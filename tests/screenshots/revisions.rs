//! `pelure diff` of folders, of a commit, and of files that differ in name and format.

use std::process::Command;

use serde_json::{Value, json};

use crate::project::{AWKWARD, Project, RED, square_picture};

const WEDGE: &str = "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

fn wedge(length: u32) -> String {
    WEDGE.replace("v 2 ", &format!("v {length} "))
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/data/inputs/revisions/{name}.step")).unwrap()
}

fn statuses(review: &Value) -> Value {
    let models = review["models"].as_array().unwrap().iter();
    models.map(|it| json!([it["path"], it["status"]])).collect()
}

/// Writes the old or the new revision of a set of models into `folder`.
fn write_revision(project: &Project, folder: &str, is_new: bool) {
    let write = |name: &str, texts: [&str; 2]| match texts[usize::from(is_new)] {
        "" => _ = std::fs::remove_file(project.path(&format!("{folder}/{name}"))),
        text => project.write(&format!("{folder}/{name}"), text),
    };
    let painted = format!("mtllib paint.mtl\nusemtl it\n{WEDGE}");
    write("added.obj", ["", "v 0 0 0\nv 9 0 0\nv 0 9 0\nf 1 2 3\n"]);
    write("arm_v4.obj", [&wedge(4), ""]);
    write("arm_v5.obj", ["", &wedge(5)]);
    write("deleted.obj", ["v 0 0 0\nv 1 1 1\nl 1 2\n", ""]);
    write("deep/painted.obj", [&painted, &painted]);
    write("deep/paint.mtl", ["newmtl it\nKd 1 0 0\n", "newmtl it\nKd 0 0 1\n"]);
    write("from.obj", [&wedge(7), ""]);
    write("to.obj", ["", &wedge(7)]);
    write("resaved.obj", [WEDGE, &format!("# again\n{WEDGE}")]);
    write("still.obj", [&wedge(8), &wedge(8)]);
    write("unfinished.toml", ["version = 1\n[[object]]\nfile = 'soon.obj'"; 2]);
    write("Cargo.toml", ["[package]\nname = 'a'", "[package]\nname = 'b'"]);
}

fn expected(folder: &str) -> Value {
    let all = [
        ("added.obj", "added"),
        ("arm_v5.obj", "changed"),
        ("deep/painted.obj", "changed"),
        ("deleted.obj", "deleted"),
        ("resaved.obj", "unchanged"),
        ("to.obj", "renamed"),
    ];
    all.map(|(path, status)| json!([format!("{folder}{path}"), status])).into()
}

#[test]
fn two_folders_give_every_model_that_differs_with_a_comment_and_a_report() {
    let project = Project::new();
    write_revision(&project, "old", false);
    write_revision(&project, "new", true);
    let options = "--markdown out/comment.md --report out --size 64x48 --engine raster";
    let review = project.run(&format!("diff old new --json {options}"), 1).json();
    assert_eq!(statuses(&review), expected(""));
    assert_eq!(review["models"][1]["old_path"], "arm_v4.obj");

    let comment = String::from_utf8(project.read("out/comment.md")).unwrap();
    let edit = "**`arm_v5.obj`** (was `arm_v4.obj`): changed\n\n- `arm_v5` has another shape: up to 1, volume +0.5\n";
    assert!(
        comment.contains(edit) && comment.contains("6 models: 2 changed, 1 added"),
        "{comment}"
    );
    let page = String::from_utf8(project.read("out/index.html")).unwrap();
    let pictures =
        Vec::from_iter(page.split("<img src=\"").skip(1).filter_map(|it| it.split('"').next()));
    assert_eq!(pictures.len(), 3 + 3 + 1 + 1);
    pictures
        .iter()
        .for_each(|it| _ = pelure::Picture::open(project.path(&format!("out/{it}"))).unwrap());

    assert_eq!(project.run("diff old old", 0).out, "nothing changed\n");
    assert!(project.run("diff old new -o it.png", 2).err.contains("--report"));
    assert!(project.run("diff old new/to.obj", 2).err.contains("to.obj"));
    assert!(project.run("diff old new --markdown new/still.obj", 2).err.contains("overwrite"));
}

#[test]
fn a_model_that_cannot_be_read_is_an_error_and_the_rest_are_still_compared() {
    let project = Project::new();
    for (name, old, new) in [("a.obj", WEDGE, "f 1 2 3\n"), ("b.obj", WEDGE, &wedge(3))] {
        project.write(&format!("old/{name}"), old);
        project.write(&format!("new/{name}"), new);
    }
    let ran = project.run("diff old new --json", 2);
    assert_eq!(statuses(&ran.json()), json!([["a.obj", "error"], ["b.obj", "changed"]]));
    assert!(ran.err.contains(&format!("new{}a.obj", std::path::MAIN_SEPARATOR)), "{}", ran.err);
}

#[test]
fn names_stay_text_in_the_comment_and_the_report() {
    let project = Project::new();
    let name = "`<script>|[a](b) @all **";
    for (folder, length) in [("old", 2), ("new", 3)] {
        project.write(&format!("{folder}/{AWKWARD}.obj"), format!("o {name}\n{}", wedge(length)));
    }
    project.run("diff old new --markdown comment.md --report . --size 32x32 --engine raster", 1);
    let [comment, page] =
        ["comment.md", "index.html"].map(|it| String::from_utf8(project.read(it)).unwrap());
    assert!(
        comment.contains(
            "<code>&#96;&#60;script&#62;&#124;&#91;a&#93;&#40;b&#41; &#64;all &#42;&#42;</code>"
        ),
        "{comment}"
    );
    assert!(
        !comment.contains(AWKWARD) && !page.contains(AWKWARD) && page.contains("`&lt;script&gt;|")
    );
}

fn git(project: &Project, arguments: &str) {
    let identity = "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false";
    let arguments = identity.split(' ').chain(arguments.split(' '));
    let output =
        Command::new("git").args(arguments).current_dir(project.path("")).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

fn commit(project: &Project) {
    ["init -q -b main", "add -A", "commit -qm it"].into_iter().for_each(|it| git(project, it));
}

#[test]
fn a_commit_is_read_with_the_files_that_its_models_named_then() {
    let project = Project::new();
    write_revision(&project, "cad", false);
    commit(&project);
    assert_eq!(project.run("diff --git main", 0).out, "nothing changed\n");
    write_revision(&project, "cad", true);
    assert_eq!(statuses(&project.run("diff --git main --json", 1).json()), expected("cad/"));
    commit(&project);
    assert_eq!(statuses(&project.run("diff --git HEAD~1 --json", 1).json()), expected("cad/"));

    let out = project.run("diff --git HEAD~1 cad/deep", 1).out;
    assert_eq!(
        out,
        "cad/deep/painted.obj: changed\n  painted has another material\n1 model: 1 changed\n"
    );
    project.run("diff --git HEAD~1 cad/deleted.obj", 1);
    project.run("diff --git HEAD~1 cad/still.obj cad/to.obj", 0);
    assert!(project.run("diff --git HEAD~1 cad/typo.obj", 2).err.contains("typo.obj"));
    assert!(project.run("diff --git=--output=x", 2).err.contains("no commit named"));
}

#[test]
fn a_file_in_git_lfs_is_read_from_its_store_or_is_named_as_missing() {
    let (project, id) = (Project::new(), "ab12".repeat(16));
    project.write(
        "it.obj",
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{id}\nsize 64\n"),
    );
    commit(&project);
    project.write("it.obj", wedge(3));
    let err = project.run("diff --git main", 2).err;
    assert!(err.contains("main:it.obj") && err.contains("git lfs fetch"), "{err}");
    project.write(&format!(".git/lfs/objects/ab/12/{id}"), WEDGE);
    assert!(project.run("diff --git main", 1).out.contains("it has another shape"));
}

#[test]
fn an_input_with_no_ending_is_known_by_its_content_and_the_right_one_is_blamed() {
    let project = Project::new();
    project.write("old", sample("wider_hole.old"));
    project.write("new.step", sample("wider_hole.new"));
    project.write("picture", square_picture(RED).to_png());
    project.write("scene", "version = 1\n[[object]]\nfile = 'new.step'\n");
    project.write("junk", "neither");
    assert!(project.run("diff old new.step", 1).out.contains("up to 0.5 mm, volume −17.4 mm³"));
    project.run("diff scene new.step", 0);
    project.run("diff picture picture", 0);
    assert!(
        project.run("diff picture old", 2).err.contains("old is a model and picture is a picture")
    );
    for pair in ["junk new.step", "new.step junk", "picture junk", "junk picture"] {
        assert!(project.run(&format!("diff {pair}"), 2).err.starts_with("error: junk"), "{pair}");
    }
}

#[test]
fn a_model_in_another_format_is_no_change_and_an_edit_still_is() {
    let project = Project::new();
    project.write("pump.step", std::fs::read("assets/pump.step").unwrap());
    project.write("old.step", sample("wider_hole.old"));
    project.write("new.step", sample("wider_hole.new"));
    for format in ["stl", "obj", "ply", "glb", "3mf"] {
        for model in ["pump", "old"] {
            project.run(&format!("convert {model}.step -o it.{format} --segments 16"), 0);
            for pair in [format!("{model}.step it.{format}"), format!("it.{format} {model}.step")] {
                assert!(
                    project.run(&format!("diff {pair}"), 0).out.contains("coarseness"),
                    "{pair}"
                );
            }
        }
        let changes =
            &project.run(&format!("diff it.{format} new.step --json"), 1).json()["changes"];
        assert!(
            (changes[0]["deviation"].as_f64().unwrap() - 0.5).abs() < 0.04 && changes[1].is_null(),
            "{changes}"
        );
    }
}
