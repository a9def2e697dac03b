import numpy as np


def mirror(gain, lamp_m, device_m, normal, clear, side_m=1.0, reflectivity=0.95):
    """Adds each lamp's image in a square mirror on the wall x = 0, around y = 2.5 and z = 1.9."""
    device_m = device_m[:, None]  # devices along the first axis, and lamps along the second
    ray_m = lamp_m * [-1, 1, 1] - device_m  # to the lamp's image behind the wall
    distance_m = np.linalg.norm(ray_m, axis=-1)
    leaving = np.maximum(ray_m[..., 2] / distance_m, 0)
    arriving = np.maximum((ray_m * normal[:, None]).sum(axis=-1) / distance_m, 0)
    # The default optics: lamps of order 1, and 1 cm² behind a concentrator whose gain is 2.25.
    image_gain = 2.25 * 1e-4 / (np.pi * distance_m**2) * leaving * arriving
    hit_m = device_m - ray_m * device_m[..., :1] / ray_m[..., :1]  # where the ray meets the wall
    is_on_mirror = (abs(hit_m[..., 1:] - [2.5, 1.9]) < side_m / 2).all(axis=-1)
    clear_share = clear(lamp_m, hit_m) * clear(hit_m, device_m)
    return gain + reflectivity * image_gain * is_on_mirror * clear_share


def near_wall_mbps(users):
    """The mean rate of the users within 1.5 m of that wall. It is NaN if there are none."""
    return users["rate_mbps"][users["x_m"] < 1.5].mean()
