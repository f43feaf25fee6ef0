/* Eight threads that solve at once get the serial answers, to the last bit. */
#include <pthread.h>

#include "solvers.h"

enum { CALLERS = 8 };

static void (*run)(job *);

static void *run_job(void *job)
{
    run(job);
    return NULL;
}

int main(void)
{
    make_problems();
    FOR_EACH_SOLVER(solver) {
        job parallel[CALLERS];
        pthread_t threads[CALLERS];
        run = solver->run;
        for (int k = 0; k < CALLERS; k++) {
            parallel[k] = new_job(k);
            EXPECT(pthread_create(&threads[k], NULL, run_job, &parallel[k]) == 0);
        }
        for (int k = 0; k < CALLERS; k++)
            pthread_join(threads[k], NULL);
        for (int k = 0; k < CALLERS; k++) {
            job serial = new_job(k);
            run(&serial);
            EXPECT(serial.code == QPKIT_OK && parallel[k].code == QPKIT_OK);
            EXPECT(serial.status == QPKIT_STATUS_SOLVED || serial.status == QPKIT_STATUS_STATIONARY);
            EXPECT(memcmp(serial.x, parallel[k].x, sizeof serial.x) == 0);
        }
    }
    return summary("threads");
}
