// A pipe of diameter 1 along x, which a branch of diameter 0.5 joins from above at x = 0.
//
//     gmsh -3 junction.geo -setnumber h 0.1
SetFactory("OpenCASCADE");
DefineConstant[h = 0.16];

Cylinder(1) = {-1, 0, 0, 5, 0, 0, 0.5};
Cylinder(2) = {0, 0, 0, 0, 1.25, 0, 0.25};
BooleanUnion(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};

gap = 1e-3;
main[] = Surface In BoundingBox{-1 - gap, -1, -1, -1 + gap, 1, 1};
branch[] = Surface In BoundingBox{-1, 1.25 - gap, -1, 1, 1.25 + gap, 1};
outlet[] = Surface In BoundingBox{4 - gap, -1, -1, 4 + gap, 1, 1};
wall[] = Surface{:};
wall[] -= {main[], branch[], outlet[]};

Physical Surface("main") = main[];
Physical Surface("branch") = branch[];
Physical Surface("outlet") = outlet[];
Physical Surface("wall") = wall[];
Physical Volume("water") = {3};

Mesh.MeshSizeMax = h;
Mesh.MeshSizeFromCurvature = 20;  // cells around a circle
