// The shaft of examples/three-disks.toml.
// Lengths are in millimetres. To mesh it: gmsh -1 three-disks.geo
size = 20;
Mesh.MshFileVersion = 4.1;

Point(1) = {0, 0, 0, size};
Point(2) = {300, 0, 0, size};
Point(3) = {600, 0, 0, size};
Point(4) = {900, 0, 0, size};
Point(5) = {1200, 0, 0, size};
For k In {1 : 4}
  Line(k) = {k, k + 1};
EndFor

Physical Curve("shaft") = {1, 2, 3, 4};
Physical Point("pins") = {1, 5};
Physical Point("disks") = {2, 3, 4};
