// Times CGAL's approximate smallest ellipsoid, the solve alone.
// Usage: driver FILE DIM EPSILON ROUNDS, where FILE holds rows of DIM doubles.
// Prints the median seconds, and then the centre and the matrix of (x - c) A (x - c) <= 1.
#include <CGAL/Approximate_min_ellipsoid_d.h>
#include <CGAL/Approximate_min_ellipsoid_d_traits_d.h>
#include <CGAL/Cartesian_d.h>
#include <CGAL/MP_Float.h>

#include <Eigen/Dense>
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

typedef CGAL::Approximate_min_ellipsoid_d_traits_d<CGAL::Cartesian_d<double>, CGAL::MP_Float> Traits;

int main(int count, char** arguments) {
  FILE* file = count == 5 ? std::fopen(arguments[1], "rb") : nullptr;
  if (!file) return 2;
  const int n = std::atoi(arguments[2]);
  std::vector<Traits::Point> points;
  for (std::vector<double> row(n); std::fread(row.data(), n * sizeof(double), 1, file) == 1;) {
    points.emplace_back(n, row.begin(), row.end());
  }
  // CGAL gives the ellipsoid as x E x + e x + eta <= 0.
  Eigen::MatrixXd E(n, n);
  Eigen::VectorXd e(n);
  double eta = 0;
  std::vector<double> times;
  for (int round = 0; round < std::atoi(arguments[4]); ++round) {
    auto began = std::chrono::steady_clock::now();
    CGAL::Approximate_min_ellipsoid_d<Traits> solver(std::atof(arguments[3]), points.begin(),
                                                     points.end(), Traits());
    times.push_back(std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) E(i, j) = solver.defining_matrix(i, j);
      e(i) = solver.defining_vector(i);
    }
    // Its scalar lacks the right-hand side, for points that are lifted by one dimension.
    eta = solver.defining_scalar() - (1 + solver.achieved_epsilon()) * (n + 1);
  }
  Eigen::VectorXd center = -E.ldlt().solve(e) / 2;
  E /= center.dot(E * center) - eta;
  std::sort(times.begin(), times.end());
  std::printf("%.9g", times[times.size() / 2]);
  for (int i = 0; i < n; ++i) std::printf(" %.17g", center(i));
  for (int i = 0; i < n * n; ++i) std::printf(" %.17g", E(i / n, i % n));
  std::printf("\n");
}
