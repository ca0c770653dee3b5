"""Writes assets/fields/ with PyVista: an orbital's isosurfaces, and a flange's temperature."""

from pathlib import Path

import numpy as np
import pyvista

FOLDER = Path(__file__).resolve().parent.parent / "fields"


def orbital() -> pyvista.PolyData:
    """Hydrogen's 3d(z²) wave function, in Bohr radii, scaled so that its peak is 1."""
    grid = pyvista.ImageData(dimensions=(57,) * 3, spacing=(1.0,) * 3, origin=(-28.0,) * 3)
    radius = np.linalg.norm(grid.points, axis=1)
    wave = (3 * grid.points[:, 1] ** 2 - radius**2) * np.exp(-radius / 3)
    grid["amplitude"] = (wave / wave.max()).astype(np.float32)
    return grid.contour([-0.42, -0.28, -0.14, 0.14, 0.4, 0.7], compute_normals=True)


def flange() -> pyvista.UnstructuredGrid:
    """A pipe's end in millimetres, at 400 K in its bore and cooled outside."""
    radii, heights, sides = np.arange(20.0, 61.0, 2.5), np.arange(0.0, 61.0, 2.5), 48
    is_metal = (radii[:, None] <= 30) | (heights <= 15)
    heat, metal = np.full(is_metal.shape, 350.0), np.pad(is_metal, 1).astype(float)

    def around(field: np.ndarray) -> np.ndarray:
        total: np.ndarray = field[2:, 1:-1] + field[:-2, 1:-1] + field[1:-1, 2:] + field[1:-1, :-2]
        return total

    cooling = 0.03 * (4 - around(metal))
    for _ in range(5000):
        heat = (around(np.pad(heat, 1) * metal) + cooling * 290) / (around(metal) + cooling)
        heat[0] = 400
    radius, height, turn = np.meshgrid(
        radii, heights, np.linspace(0, 2 * np.pi, sides + 1), indexing="ij"
    )
    grid = pyvista.StructuredGrid(radius * np.cos(turn), height, radius * np.sin(turn))
    for name, values in (("temperature", heat), ("metal", is_metal)):
        grid[name] = np.repeat(values[..., None], sides + 1, 2).ravel("F").astype(np.float32)
    solid = grid.threshold(0.5, scalars="metal", all_scalars=True).clean(tolerance=1e-6)
    del solid.point_data["metal"]
    solid.points = solid.points.astype(np.float32)
    return solid


if __name__ == "__main__":
    orbital().save(FOLDER / "orbital.vtp")
    flange().save(FOLDER / "flange.vtu")
