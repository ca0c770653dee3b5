//! Scenes: making them, and all that is done with them. Results that are plain data go as JSON.

use std::path::PathBuf;

use pelure::cli::{
    self, DrawOptions, ReviewOptions, Snapshot, Subject, ToleranceOptions, WriteOptions,
};
use pelure::glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};
use pelure::{
    ColorSpace, ConvertOptions, DiffOptions, Error, LoadOptions, Loaded, Material, Mesh, Part,
    Picture, Policy, Primitives, Result, Scene, Texture, TextureMap, Tolerance, ViewOptions,
};
use pyo3::pybacked::PyBackedBytes;
use serde_json::json;

use crate::binding::Handle;
use crate::options::{self, Words};
use crate::process::Process;

/// What Python may change in a part: name, instance, groups, linear colour, opacity, visibility,
/// and the transform's columns.
type PartState = (String, Option<String>, Vec<String>, [f32; 4], f32, bool, [f64; 12]);
type Parts = Vec<(Handle<Part>, PartState)>;

/// A scene with options applied.
pub struct Prepared {
    pub scene: Scene,
    pub options: DrawOptions,
    /// What its settings come from.
    pub base: Option<Handle<Loaded>>,
}

/// The scene, its parts, the warnings, the files read, and whether colours are left unconverted.
type Loading = (Handle<Loaded>, Parts, Vec<String>, Vec<PathBuf>, bool);

pub fn load(process: &Process, (paths, words): (Vec<PathBuf>, Words)) -> Result<Loading> {
    let reading: LoadOptions = options::parse(words)?;
    let loaded = process.run(|| reading.load(paths))?;
    let with_state = |part: &Part| {
        let Part { name, instance, groups, material, visible, world_from_model, .. } = part.clone();
        let (color, columns) = (material.color.into(), world_from_model.to_cols_array());
        (
            Handle::new(part.clone()),
            (name, instance, groups, color, material.opacity, visible, columns),
        )
    };
    let parts = loaded.scene.parts.iter().map(with_state).collect();
    let (warnings, files) = (loaded.warnings.clone(), loaded.files.clone());
    let is_raw = loaded.scene.image.color_space == ColorSpace::Raw;
    Ok((Handle::new(loaded), parts, warnings, files, is_raw))
}

/// Rows of `N` numbers of `BYTES` bytes each, as NumPy packs them.
fn rows<T, const BYTES: usize, const N: usize>(
    bytes: &[u8],
    number: fn([u8; BYTES]) -> T,
) -> impl Iterator<Item = [T; N]> {
    bytes.as_chunks::<BYTES>().0.as_chunks::<N>().0.iter().map(move |row| row.map(number))
}

/// Positions, indices, normals, linear colours and texture coordinates.
type Arrays = [PyBackedBytes; 5];

pub fn mesh(
    _: &Process,
    (corners, arrays, texture): (u8, Arrays, Option<Handle<Picture>>),
) -> Result<Handle<Part>> {
    let [positions, indices, normals, colors, uvs] = &arrays;
    let primitives = match corners {
        1 => Primitives::Points(rows(indices, u32::from_ne_bytes).map(|[it]| it).collect()),
        2 => Primitives::Lines(rows(indices, u32::from_ne_bytes).collect()),
        _ => Primitives::Triangles(rows(indices, u32::from_ne_bytes).collect()),
    };
    let mut mesh =
        Mesh::new(rows(positions, f64::from_ne_bytes).map(DVec3::from_array), primitives);
    mesh.normals = rows(normals, f32::from_ne_bytes).map(Vec3::from_array).collect();
    mesh.colors = rows(colors, f32::from_ne_bytes).map(Vec4::from_array).collect();
    mesh.uvs = rows(uvs, f32::from_ne_bytes).map(Vec2::from_array).collect();
    let texture = texture.map(|it| Texture::new("texture", it.size(), it.pixels().to_vec()));
    let mut material = Material::default();
    // The finish of a model whose file gives it none.
    material.specular = Vec3::splat(0.3);
    material.texture = texture.transpose()?.map(TextureMap::new);
    Ok(Handle::new(Part::new("", mesh, material)))
}

pub fn prepare(
    _: &Process,
    (base, parts, words): (Option<Handle<Loaded>>, Parts, Words),
) -> Result<Handle<Prepared>> {
    let options: DrawOptions = options::parse(words)?;
    let mut scene = base.as_ref().map(|it| it.scene.clone()).unwrap_or_default();
    let edited = |(part, state): (Handle<Part>, PartState)| {
        let (name, instance, groups, color, opacity, visible, columns) = state;
        let mut part = Part::clone(&part);
        (part.name, part.instance, part.groups, part.visible) = (name, instance, groups, visible);
        (part.material.color, part.material.opacity) = (color.into(), opacity);
        part.world_from_model = DAffine3::from_cols_array(&columns);
        part
    };
    scene.parts = parts.into_iter().map(edited).collect();
    options.overrides.apply(&mut scene);
    Ok(Handle::new(Prepared { scene, options, base }))
}

pub type Shared = Handle<Prepared>;

pub fn render(process: &Process, (it,): (Shared,)) -> Result<(Handle<Picture>, String)> {
    let rendering = process.draw(&it.options.renderer, |renderer| renderer.render(&it.scene))?;
    Ok((Handle::new(rendering.picture), json!(rendering.report).to_string()))
}

pub fn save(process: &Process, (it, path): (Shared, PathBuf)) -> Result<()> {
    let loaded = it.base.as_ref().ok_or(Error::Invalid("the scene has no files to name".into()))?;
    process.run(|| cli::save_scene(loaded, &it.scene, &path))
}

fn unwritable(error: serde_json::Error) -> Error {
    Error::Invalid(error.to_string())
}

/// Not by `json!`, which would widen the colours, and give other digits than the command's.
pub fn pick(process: &Process, (it, x, y): (Shared, u32, u32)) -> Result<String> {
    process.run(|| serde_json::to_string(&cli::hits(&it.scene, x, y)?).map_err(unwritable))
}

pub fn convert(
    process: &Process,
    (it, output, words, inputs): (Shared, PathBuf, Words, Vec<PathBuf>),
) -> Result<String> {
    let mut options = it.base.as_ref().map(|it| ConvertOptions::of(it)).unwrap_or_default();
    options.inputs.extend(inputs);
    let given: WriteOptions = options::parse(words)?;
    process.run(|| Ok(json!(given.convert(it.scene.clone(), &output, options)?).to_string()))
}

/// What `diff --json` prints, and the picture of the changes.
pub fn compare(
    process: &Process,
    (old, new, words): (Shared, Shared, Words),
) -> Result<(String, Handle<Picture>, String)> {
    let mut options = DiffOptions::of(old.base.as_deref(), new.base.as_deref());
    options.precision = options::parse::<ReviewOptions>(words)?.precision;
    let diff = process.run(|| options.compare(&old.scene, &new.scene))?;
    let rendering = process.draw(&new.options.renderer, |renderer| diff.render(renderer))?;
    let text = cli::verdict(&diff, diff.changes.is_empty()).to_string();
    Ok((text, Handle::new(rendering.picture), json!(rendering.report).to_string()))
}

/// What `diff --json` prints for folders or a commit.
pub fn review(
    process: &Process,
    (paths, words, drawing): (Vec<PathBuf>, Words, Words),
) -> Result<String> {
    let (options, drawing) = (options::parse::<ReviewOptions>(words)?, options::parse(drawing)?);
    let review = process.run(|| options.review(&paths, &drawing))?;
    Ok(cli::verdict(&review, review.passed()).to_string())
}

/// The test's name, its baseline, the tolerances, whether to accept, whether to be strict, and the
/// report's folder.
type Test = (String, PathBuf, Words, bool, bool, PathBuf);

/// The outcome, with the `entry` that it makes in the report.
fn judged(subject: Subject, mut tolerance: Tolerance, test: Test) -> Result<String> {
    let (name, baseline, words, accept, strict, report) = test;
    options::parse::<ToleranceOptions>(words)?.apply(&mut tolerance);
    let mut policy = Policy::default();
    (policy.accept, policy.strict) = (accept, strict);
    let snapshot = Snapshot {
        name: &name,
        baseline: &baseline,
        tolerance: &tolerance,
        policy,
        report: &report,
    };
    let (outcome, entry) = snapshot.test(subject)?;
    let mut fields = json!(outcome);
    (fields["entry"], fields["differs_unchanged"]) =
        (json!(entry), outcome.differs_unchanged().into());
    Ok(fields.to_string())
}

pub fn test(process: &Process, (it, test): (Shared, Test)) -> Result<String> {
    let tolerance = it.base.as_ref().map(|it| it.tolerance.clone()).unwrap_or_default();
    process.draw(&it.options.renderer, |renderer| {
        judged(Subject::Scene(&it.scene, renderer), tolerance, test)
    })
}

pub fn test_picture(process: &Process, (picture, test): (Handle<Picture>, Test)) -> Result<String> {
    process.run(|| judged(Subject::Picture(&picture), Tolerance::default(), test))
}

pub fn write_report(
    _: &Process,
    (folder, entries, orphans): (PathBuf, String, Vec<PathBuf>),
) -> Result<()> {
    cli::write_report(&folder, serde_json::from_str(&entries).map_err(unwritable)?, &orphans)
}

/// Opens the viewer on `paths`, or on `instead` in their place. It is for a process of its own.
pub fn view(
    _: &Process,
    (paths, words, instead, diff, precision): (
        Vec<PathBuf>,
        Words,
        Option<Shared>,
        bool,
        Option<f64>,
    ),
) -> Result<()> {
    let DrawOptions { mut overrides, reading, renderer } = options::parse(words)?;
    let window_size = overrides.image.size.take();
    let mut options = ViewOptions::default().on_load(move |scene| {
        instead.iter().for_each(|it| scene.clone_from(&it.scene));
        overrides.apply(scene);
    });
    (options.renderer, options.reading, options.window_size) = (renderer, reading, window_size);
    (options.diff, options.precision) = (diff, precision);
    pelure::view(paths, &options)
}
