// A quarter of the space around a sphere of radius 1, for a flow along x. The cells have size h on
// the sphere, and grow with the distance from it.
//
//     gmsh -3 sphere.geo -setnumber h 0.2
//
// kind 0: tetrahedra
//      1: hexahedra, four from each tetrahedron
SetFactory("OpenCASCADE");
DefineConstant[h = 0.15, kind = 0];

Box(1) = {-3, 0, 0, 7, 3, 3};
Sphere(2) = {0, 0, 0, 1};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};

gap = 1e-3;
sphere[] = Surface In BoundingBox{-1 - gap, -gap, -gap, 1 + gap, 1 + gap, 1 + gap};
inlet[] = Surface In BoundingBox{-3 - gap, -gap, -gap, -3 + gap, 4, 4};
rest[] = Surface{:};
rest[] -= {sphere[], inlet[]};
Physical Surface("sphere") = sphere[];
Physical Surface("inlet") = inlet[];
Physical Surface("rest") = rest[];
Physical Volume("fluid") = {3};

Field[1] = MathEval;
Field[1].F = Sprintf("%g * (x^2 + y^2 + z^2)^0.75", (kind == 1 ? 2 : 1) * h);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
If (kind == 1)
  Mesh.SubdivisionAlgorithm = 2;
EndIf
