//! The files in `inputs/cad`, each against its right value.

use pelure::{Engine, Loaded, Renderer, RendererOptions, TotalVolume};

use crate::support::data;

fn pixel(mut loaded: Loaded, place: &str) -> [u8; 4] {
    let (x, y) = place.split_once(',').unwrap();
    (loaded.scene.image.size, loaded.scene.camera.view) = ([400, 300], "top".parse().ok());
    let mut options = RendererOptions::default();
    options.engine = Some(Engine::Raster);
    let picture = Renderer::with_options(&options).unwrap().render(&loaded.scene).unwrap().picture;
    picture.pixel(x.parse().unwrap(), y.parse().unwrap()).unwrap()
}

#[test]
fn every_sample_has_its_right_value() {
    let table = std::fs::read_to_string(data("inputs/cad/expected.tsv")).unwrap();
    assert_eq!(table.lines().count(), 28);
    for row in table.lines().skip(1) {
        let [name, what, right] = Vec::from_iter(row.split('\t')).try_into().unwrap();
        let loaded = pelure::load(data("inputs/cad").join(name)).unwrap();
        let (scene, parts) = (&loaded.scene, &loaded.scene.parts);
        let sizes = pelure::measure(scene).unwrap();
        let numbers: Vec<f64> = right.split([' ', ',']).filter_map(|it| it.parse().ok()).collect();
        let is_near = |found: f64, share: f64| {
            assert!((found - numbers[0]).abs() <= share * numbers[0] + 1e-9, "{row}: {found}");
        };
        assert!(!right.contains("with a warning") || !loaded.warnings.is_empty(), "{row}");
        match what {
            "area" => is_near(
                sizes.iter().zip(parts).filter(|it| it.1.visible).map(|it| it.0.area).sum(),
                1e-6,
            ),
            "volume" => is_near(TotalVolume::of(scene, &sizes).volume.unwrap(), 0.01),
            "min x" => is_near(scene.bounds().unwrap().min.x, 1e-9),
            "max x" => is_near(scene.bounds().unwrap().max.x, 1e-9),
            "warnings" => is_near(loaded.warnings.len() as f64, 0.0),
            "name" => assert_eq!(parts[0].name, right),
            "instances" => assert_eq!(
                Vec::from_iter(parts.iter().flat_map(|it| it.instance.clone())).join(" "),
                right
            ),
            _ => {
                let found = pixel(loaded.clone(), what.strip_prefix("pixel ").unwrap());
                assert!(
                    (0..3).all(|it| (f64::from(found[it]) - numbers[it]).abs() <= 6.0),
                    "{row}: {found:?}"
                );
            }
        }
    }
}
