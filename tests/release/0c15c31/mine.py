def centroid(problem):
    return problem.points.mean(axis=0)
