//! Finding adapters, and choosing one.

use std::fmt;

use serde::Serialize;
use wgpu::{Backends, DeviceType};

use super::caps::Capabilities;
use super::{Destination, Gpu, device_error, finish};
use crate::error::{Error, Result};
use crate::frame::{Frame, FrameCache};
use crate::picture::Picture;
use crate::scene::{Material, Mesh, Method, Part, Primitives, Scene};

/// Names the back end to use when none is asked for.
const BACKEND_VARIABLE: &str = "PELURE_BACKEND";

/// A graphics API.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// Vulkan.
    Vulkan,
    /// Apple's Metal.
    Metal,
    /// Direct3D 12.
    Dx12,
    /// OpenGL or OpenGL ES.
    Gl,
}

impl Backend {
    /// In order of preference.
    const ALL: [(Self, wgpu::Backend); 4] = [
        (Self::Vulkan, wgpu::Backend::Vulkan),
        (Self::Metal, wgpu::Backend::Metal),
        (Self::Dx12, wgpu::Backend::Dx12),
        (Self::Gl, wgpu::Backend::Gl),
    ];

    pub(crate) fn of(backend: wgpu::Backend) -> Option<Self> {
        Self::ALL.into_iter().find(|pair| pair.1 == backend).map(|pair| pair.0)
    }

    /// The one that `PELURE_BACKEND` names, if it is set.
    pub(crate) fn from_environment() -> Result<Option<Self>> {
        let name = std::env::var_os(BACKEND_VARIABLE).unwrap_or_default();
        let named =
            Self::ALL.into_iter().find(|pair| name.eq_ignore_ascii_case(pair.0.to_string()));
        match named {
            None if !name.is_empty() => Err(Error::Invalid(format!(
                "{BACKEND_VARIABLE} is {name:?}; it must be vulkan, gl, metal or dx12"
            ))),
            _ => Ok(named.map(|pair| pair.0)),
        }
    }
}

/// The name that the command line uses.
impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// An adapter, and what it can do.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AdapterInfo {
    /// Its name, as the driver gives it.
    pub name: String,
    /// The API that reaches it.
    pub backend: Backend,
    /// The driver's name and version.
    pub driver: String,
    /// Whether it runs on the CPU.
    pub software: bool,
    /// The methods that it can run.
    pub methods: Vec<Method>,
    /// The most texels along a texture's side. Larger pictures are drawn in tiles.
    pub max_texture_size: u32,
}

impl AdapterInfo {
    fn of(adapter: &wgpu::Adapter) -> Option<Self> {
        let info = adapter.get_info();
        let caps = Capabilities::new(adapter, adapter.features(), &adapter.limits());
        let can_run = |method: &Method| caps.obstacle_to(*method).is_none();
        Some(Self {
            backend: Backend::of(info.backend)?,
            driver: format!("{} {}", info.driver, info.driver_info).trim().into(),
            software: info.device_type == DeviceType::Cpu,
            methods: Method::ALL.iter().copied().filter(can_run).collect(),
            max_texture_size: caps.largest_texture,
            name: info.name,
        })
    }
}

/// The adapters of this machine, the one that pelure prefers first.
pub fn adapters() -> Vec<AdapterInfo> {
    let mut found: Vec<_> = Backend::ALL.iter().flat_map(|pair| adapters_of(pair.1)).collect();
    found.sort_by_key(rank);
    found.iter().filter_map(AdapterInfo::of).collect()
}

/// The best adapter of `backend` whose name holds `name`, in any letter case.
pub fn choose(backend: Option<Backend>, name: Option<&str>) -> Result<wgpu::Adapter> {
    let mut software = None;
    for (_, api) in Backend::ALL.into_iter().filter(|pair| backend.is_none_or(|b| b == pair.0)) {
        let mut adapters = adapters_of(api);
        adapters.retain(|it| backend.is_some() || name.is_some() || is_usable(it));
        match best_named(adapters, name) {
            // Starting another API takes time, and could find nothing better than hardware.
            Some(adapter) if adapter.get_info().device_type != DeviceType::Cpu => {
                return Ok(adapter);
            }
            found => software = software.or(found),
        }
    }
    software.ok_or_else(|| not_found(backend, name))
}

/// Direct3D compiles shaders with a library of the system's, which may fail on all of ours, as Wine's does.
/// Only a picture tells.
pub fn is_usable(adapter: &wgpu::Adapter) -> bool {
    let trial = || {
        let request = adapter.request_device(&Gpu::device_descriptor(adapter));
        let (device, queue) = pollster::block_on(request).map_err(device_error)?;
        let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
        let mesh = Mesh::new(corners, Primitives::Triangles(vec![[0, 1, 2]]));
        let mut scene = Scene::new([Part::new("trial", mesh, Material::default())]);
        scene.image.size = [4, 4];
        scene.camera = scene.framed_camera();
        let (frame, mut picture) =
            (Frame::new(&scene, &FrameCache::default())?, Picture::filled([4, 4], [0; 4]));
        finish(Some(&device), async {
            Gpu::new(adapter, &device, &queue)
                .await?
                .draw(&frame, Destination::Picture(&mut picture))
                .await
        })
    };
    let info = adapter.get_info();
    info.backend != wgpu::Backend::Dx12
        || trial().inspect_err(|it| log::warn!("{} is passed over: {it}", info.name)).is_ok()
}

pub fn best_named(adapters: Vec<wgpu::Adapter>, name: Option<&str>) -> Option<wgpu::Adapter> {
    let name = name.unwrap_or_default().to_lowercase();
    let named = adapters.into_iter().filter(|a| a.get_info().name.to_lowercase().contains(&name));
    named.min_by_key(rank)
}

pub fn not_found(backend: Option<Backend>, name: Option<&str>) -> Error {
    let api = backend.map(|backend| format!("{backend} ")).unwrap_or_default();
    let named = name.map(|name| format!(" named {name:?}")).unwrap_or_default();
    let found = adapters().into_iter().map(|info| format!("{} ({})", info.name, info.backend));
    Error::NoAdapter { wanted: format!("{api}adapter{named}"), found: found.collect() }
}

pub fn instance_descriptor(backend: Option<Backend>) -> wgpu::InstanceDescriptor {
    let named = Backend::ALL.into_iter().find(|pair| Some(pair.0) == backend);
    wgpu::InstanceDescriptor {
        backends: named.map_or(Backends::all(), |pair| pair.1.into()),
        flags: wgpu::InstanceFlags::empty().with_env(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    }
}

fn adapters_of(api: wgpu::Backend) -> Vec<wgpu::Adapter> {
    if !wgpu::Instance::enabled_backend_features().contains(api.into()) {
        return Vec::new();
    }
    let instance = wgpu::Instance::new(instance_descriptor(Backend::of(api)));
    pollster::block_on(instance.enumerate_adapters(api.into()))
}

fn rank(adapter: &wgpu::Adapter) -> (u8, bool) {
    let info = adapter.get_info();
    let kind = match info.device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    };
    (kind, info.backend == wgpu::Backend::Gl)
}
