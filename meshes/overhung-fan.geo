// The shaft of examples/overhung-fan.toml.
// Lengths are in millimetres. To mesh it: gmsh -1 overhung-fan.geo
size = 30;
Mesh.MshFileVersion = 2.2;

Point(1) = {0, 0, 0, size};
Point(2) = {15, 0, 0, size};
Point(3) = {120, 0, 0, size};
Point(4) = {150, 0, 0, size};
Point(5) = {190, 0, 0, size};
Point(6) = {610, 0, 0, size};
Point(7) = {650, 0, 0, size};
Point(8) = {690, 0, 0, size};
Point(9) = {875, 0, 0, size};
Point(10) = {900, 0, 0, size};
For k In {1 : 9}
  Line(k) = {k, k + 1};
EndFor

Physical Curve("steel") = {1, 2, 3, 4, 5, 6, 7, 8, 9};
Physical Curve("drive") = {1, 2, 3};
Physical Curve("plugs") = {4, 6};
Physical Curve("tube") = {5};
Physical Curve("overhang") = {7, 8, 9};
Physical Point("coupling") = {2};
Physical Point("drive end") = {3};
Physical Point("fan end") = {8};
Physical Point("impeller") = {9};
