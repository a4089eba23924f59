// Times CGAL's smallest enclosing sphere of spheres, the solve alone.
// Usage: driver FILE ROUNDS, where FILE holds rows of DIM coordinates and a radius, as doubles.
// Prints the radius and the median seconds.
#include <CGAL/Min_sphere_of_spheres_d.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

// Plain arrays: the leanest spheres that the algorithm takes.
struct Traits {
  struct Sphere { double center[DIM], radius; };
  typedef double FT;
  typedef const double* Cartesian_const_iterator;
  typedef CGAL::Tag_true Use_square_roots;
  typedef CGAL::Default_algorithm Algorithm;
  static const int D = DIM;
  static const FT& radius(const Sphere& sphere) { return sphere.radius; }
  static Cartesian_const_iterator center_cartesian_begin(const Sphere& sphere) {
    return sphere.center;
  }
};

int main(int count, char** arguments) {
  FILE* file = count == 3 ? std::fopen(arguments[1], "rb") : nullptr;
  if (!file) return 2;
  std::vector<Traits::Sphere> spheres;
  for (Traits::Sphere sphere; std::fread(&sphere, sizeof sphere, 1, file) == 1;) {
    spheres.push_back(sphere);
  }
  std::vector<double> times;
  double radius = 0;
  for (int round = 0; round < std::atoi(arguments[2]); ++round) {
    // The constructor only copies; the first query solves.
    CGAL::Min_sphere_of_spheres_d<Traits> solver(spheres.begin(), spheres.end());
    auto began = std::chrono::steady_clock::now();
    radius = solver.radius();
    times.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  }
  std::sort(times.begin(), times.end());
  std::printf("%.17g %.9g\n", radius, times[times.size() / 2]);
}
