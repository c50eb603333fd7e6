# Draws the HEIC files beside it, since nothing on npm encodes HEVC. Needs pillow-heif and NumPy.
from pathlib import Path

import numpy
import pillow_heif
from PIL import Image, ImageCms

here = Path(__file__).parent
pillow_heif.register_heif_opener()


def ramps(width, height):
    """Red rises to the right and green downwards. Blue is a quarter, and alpha falls to a half."""
    x, y = numpy.meshgrid(numpy.linspace(0, 1, width), numpy.linspace(0, 1, height))
    return numpy.stack([x, y, 0 * x + 0.25, 1 - x / 2], axis=-1)


def picture(width, height):
    return Image.fromarray((255 * ramps(width, height)[..., :3]).round().astype('uint8'))


exif = Image.Exif()
exif.update({271: 'Pinhole Works', 274: 6})
exif.get_ifd(34665)[41989] = 28
icc = ImageCms.ImageCmsProfile(ImageCms.createProfile('sRGB')).tobytes()
picture(96, 64).save(here / 'turned.heic', quality=80, exif=exif.tobytes(), icc_profile=icc, xmp=b'<x:xmpmeta xmlns:x="adobe:ns:meta/"/>')
picture(64, 64).save(here / 'tile.heic', quality=80)
picture(64, 64).save(here / 'hlg.heic', quality=20, save_nclx_profile=True, transfer_characteristics=18)
deep = (65535 * ramps(96, 64)).round().astype('uint16')
dimmed = ramps(96, 64)
dimmed[..., :3] *= dimmed[..., 3:]
pillow_heif.from_bytes('RGBa', (96, 64), (255 * dimmed).round().astype('uint8').tobytes()).save(here / 'premultiplied.heic', quality=80)
pillow_heif.from_bytes('RGBA;16', (96, 64), deep.tobytes()).save(here / 'deep.heic', quality=80)
