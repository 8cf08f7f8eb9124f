"""Published models, each a short list of library blocks with a calibration."""

import lazy_loader

# `__init__.pyi` lists what is public. Each name is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
