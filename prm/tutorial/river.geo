// A river 30 m wide that turns through 180°, with an outfall 2 m by 6 m. Lengths are in meters.
SetFactory("OpenCASCADE");

Rectangle(1) = {-100, -60, 0, 100, 30};    // the reach upstream
Rectangle(2) = {-100, 30, 0, 100, 30};     // the reach downstream
Rectangle(3) = {-86, -52, 0, 2, 6};        // the outfall

// The bend is a disc, less a smaller disc and its left half.
Disk(4) = {0, 0, 0, 60};
Disk(5) = {0, 0, 0, 30};
Rectangle(6) = {-70, -70, 0, 70, 140};
BooleanDifference(7) = { Surface{4}; Delete; }{ Surface{5, 6}; Delete; };
BooleanDifference(8) = { Surface{1}; Delete; }{ Surface{3}; };
Coherence;    // neighbors share their edges

// The names that river.prm uses.
Physical Surface("upstream") = {8};
Physical Surface("outfall") = {3};
Physical Surface("bend") = {7};
Physical Surface("downstream") = {2};
Physical Curve("inlet") = Curve In BoundingBox{-101, -61, -1, -99, -29, 1};
Physical Curve("outlet") = Curve In BoundingBox{-101, 29, -1, -99, 61, 1};

Mesh.MeshSizeMax = 3;
