/* The callback and the time limit stop each solver, which returns its best point so far. */
#include <pthread.h>

#include "solvers.h"

/* A solve is stopped at its second report. */
typedef struct watch {
    pthread_t caller;
    double lowest, highest;
    int reports;
} watch;

static int32_t on_progress(const qpkit_progress *progress, void *user_data)
{
    watch *watch = user_data;
    EXPECT(pthread_equal(pthread_self(), watch->caller));
    if (progress->event != QPKIT_EVENT_ITERATION)
        return 0;
    watch->lowest = fmin(watch->lowest, progress->objective);
    watch->highest = fmax(watch->highest, progress->objective);
    return ++watch->reports == 2;
}

static void expect_point(const job *job, answer answer, const watch *seen)
{
    double objective = 0, sum = 0, least = 0;
    for (int i = 0; i < ORDER; i++) {
        sum += job->x[i], least = fmin(least, job->x[i]);
        objective += job->c[i] * job->x[i];
        for (int j = 0; j < ORDER; j++)
            objective += job->x[i] * job->hessian[i + j * ORDER] * job->x[j] / 2;
    }
    EXPECT_NEAR(job->objective, objective, 1e-12 * (1 + fabs(objective)));
    EXPECT(answer == POINT || (fabs(sum - 1) < 1e-12 && least == 0));
    EXPECT(answer != LOWEST_POINT || objective <= seen->lowest + 1e-12);
}

static void expect_clique(const job *job, const watch *seen)
{
    int missing = 0;
    for (int i = 0; i < ORDER; i++)
        for (int j = 0; j < i; j++)
            missing += job->x[i] && job->x[j] && !edges[i + j * ORDER];
    EXPECT(missing == 0 && job->objective >= fmax(1, seen->highest));
}

static void expect_best_so_far(const job *job, answer answer, const watch *seen)
{
    if (answer == CLIQUE)
        expect_clique(job, seen);
    else if (answer == DECISION_VALUES)
        EXPECT(isfinite(job->x[0]) && job->objective <= fmin(0, seen->lowest) + 1e-6);
    else
        expect_point(job, answer, seen);
}

int main(void)
{
    make_problems();
    FOR_EACH_SOLVER(solver) {
        if (solver->answer == OTHER)
            continue;
        watch seen = {.caller = pthread_self(), .lowest = INFINITY, .highest = -INFINITY};
        job late = new_job(0);
        late.control.max_time = 0;
        solver->run(&late);
        EXPECT(late.code == QPKIT_OK && late.status == QPKIT_STATUS_TIME_LIMIT);
        expect_best_so_far(&late, solver->answer, &seen);

        job stopped = new_job(0);
        stopped.control.threads = 1; /* or else another thread may finish between two reports */
        stopped.control.progress = on_progress, stopped.control.user_data = &seen;
        solver->run(&stopped);
        EXPECT(stopped.code == QPKIT_OK && stopped.status == QPKIT_STATUS_CANCELLED);
        EXPECT(seen.reports == 2);
        expect_best_so_far(&stopped, solver->answer, &seen);
    }
    return summary("stops");
}
