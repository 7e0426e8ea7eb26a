from . import domains, limits
from .mesh import Mesh
