"""Pictures of a site and its plans: charts, the report, the URDF and the 3D scene."""
