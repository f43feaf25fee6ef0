/* Support vector machines from C: a known answer, models in parts and in files, and bad calls. */
#define _POSIX_C_SOURCE 200809L

#include <stdlib.h>
#include <unistd.h>

#include "expect.h"

/* The points (1,0), (3,0) and (5,0), with a spare entry after each column. The widest margin
 * between the first and the others is x - 2. */
static const double points[] = {1, 3, 5, NAN, 0, 0, 0, NAN}, y[] = {-1, 1, 1};
static const qpkit_matrix X = {3, 2, points, 4, NULL, NULL};

static qpkit_svm_options linear(void)
{
    qpkit_svm_options options;
    EXPECT(qpkit_svm_options_defaults(&options, sizeof options) == QPKIT_OK);
    EXPECT(qpkit_svm_options_parse(&options, "-t 0 -c 10", NULL, 0) == QPKIT_OK);
    return options;
}

static void expect_widest_margin(const qpkit_svm_model *model)
{
    double labels[3], values[3];
    EXPECT(qpkit_svm_predict(model, &X, NULL, labels, NULL) == QPKIT_OK);
    EXPECT(qpkit_svm_predict(model, &X, NULL, NULL, values) == QPKIT_OK);
    for (int i = 0; i < 3; i++) {
        EXPECT(labels[i] == y[i]);
        EXPECT_NEAR(values[i], points[i] - 2, 1e-9);
    }
}

static void test_parts(const qpkit_svm_model *model)
{
    qpkit_svm_parts parts = {.size = sizeof parts}, bad;
    EXPECT(qpkit_svm_model_parts(model, &parts) == QPKIT_OK);
    EXPECT(parts.classes == 2 && parts.vectors.rows == 2 && parts.indices[0] == 1);
    qpkit_svm_model *copy;
    EXPECT(qpkit_svm_model_new(&parts, &copy) == QPKIT_OK);
    expect_widest_margin(copy);
    qpkit_svm_model_free(copy);

#define EXPECT_BAD_PART(name, value, fragment) \
    (bad = parts, bad.name = value, EXPECT_REFUSED(qpkit_svm_model_new(&bad, &copy), fragment))
    static const int64_t negative[] = {-1, 3};
    EXPECT_BAD_PART(classes, 0, "nr_class");
    EXPECT_BAD_PART(classes, INT64_MAX, "rho cannot have");
    EXPECT_BAD_PART(task, 2, "one_class");
    EXPECT_BAD_PART(counts, negative, "nSV is -1");
    EXPECT_BAD_PART(coefficients, NULL, "sv_coef is NULL");
    EXPECT_BAD_PART(rho, points + 3, "rho(1) is NaN");
    EXPECT_BAD_PART(vectors.rows, -2, "SVs.rows");
    EXPECT(copy == NULL);
    EXPECT_REFUSED(qpkit_svm_model_new(NULL, &copy), "parts is NULL");
    EXPECT_REFUSED(qpkit_svm_model_parts(model, NULL), "parts is NULL");
    EXPECT_REFUSED(qpkit_svm_model_parts(NULL, &parts), "model is NULL");
}

static void test_files(const qpkit_svm_model *model)
{
    char path[] = "/tmp/qpkit-svm-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    fputs("7 0:2 2:5\n8\n", file);
    fclose(file);

    qpkit_svm_data *data;
    qpkit_matrix read;
    const double *labels;
    int64_t first;
    EXPECT(qpkit_svm_data_read(path, QPKIT_FIRST_INDEX_USUAL, NULL, &data) == QPKIT_OK);
    EXPECT(qpkit_svm_data_parts(data, &read, &labels, &first) == QPKIT_OK);
    EXPECT(read.rows == 2 && read.cols == 3 && read.values[1] == 5 && labels[1] == 8 && first == 0);
    qpkit_svm_data_free(data);

    qpkit_svm_model *loaded;
    EXPECT_ERROR(qpkit_svm_model_load(path, 1, NULL, &loaded), QPKIT_ERROR_FORMAT, "line 1");
    for (first = -1; first <= 1; first++) {
        EXPECT(qpkit_svm_model_save(path, first, model) == QPKIT_OK);
        EXPECT(qpkit_svm_model_load(path, first, NULL, &loaded) == QPKIT_OK);
        expect_widest_margin(loaded);
        qpkit_svm_model_free(loaded);
    }
    EXPECT_REFUSED(qpkit_svm_model_save(path, 2, model), "first_index is 2");
    EXPECT_REFUSED(qpkit_svm_model_save(NULL, 1, model), "path is NULL");
    EXPECT_REFUSED(qpkit_svm_model_save(path, 1, NULL), "model is NULL");
    EXPECT_REFUSED(qpkit_svm_data_read(path, 1, NULL, NULL), "data is NULL");
    EXPECT_REFUSED(qpkit_svm_data_parts(NULL, NULL, NULL, NULL), "data is NULL");
    unlink(path);
    EXPECT_ERROR(qpkit_svm_data_read(path, 1, NULL, &data), QPKIT_ERROR_IO, path);
    EXPECT(data == NULL);
    qpkit_svm_data_free(NULL);
}

static void test_options(void)
{
    qpkit_svm_options options = linear();
    qpkit_svm_weight weights[2];
    EXPECT(qpkit_svm_options_parse(&options, "-w1 2", weights, 2) == QPKIT_OK);
    EXPECT(qpkit_svm_options_parse(&options, "-w-1 3 -v 3 -q", weights, 2) == QPKIT_OK);
    EXPECT(options.weight_count == 2 && weights[0].weight == 2 && weights[1].label == -1);
    EXPECT_REFUSED(qpkit_svm_options_parse(&options, "-c 5 -w2 1", weights, 2), "capacity is 2");
    EXPECT(options.cost == 10 && options.folds == 3 && options.quiet == 1);
    EXPECT_REFUSED(qpkit_svm_options_parse(&options, NULL, weights, 2), "string is NULL");
    EXPECT_REFUSED(qpkit_svm_options_parse(NULL, "", NULL, 0), "options is NULL");

    double predictions[3];
    EXPECT(qpkit_svm_cross_validate(&X, y, &options, NULL, predictions, NULL) == QPKIT_OK);
    EXPECT(predictions[0] == 1 && predictions[2] == 1);
    EXPECT_REFUSED(qpkit_svm_cross_validate(&X, y, NULL, NULL, predictions, NULL), "folds");
}

static void test_bad_training(void)
{
    qpkit_svm_model *model;
    qpkit_svm_options bad;
#define EXPECT_BAD_OPTION(name, value, fragment) \
    (bad = linear(), bad.name = value,           \
     EXPECT_REFUSED(qpkit_svm_train(&X, y, &bad, NULL, &model, NULL), fragment))
    EXPECT_BAD_OPTION(size, 0, "options.size");
    EXPECT_BAD_OPTION(task, -1, "task");
    EXPECT_BAD_OPTION(kernel, 5, "kernel");
    EXPECT_BAD_OPTION(degree, -1, "degree");
    EXPECT_BAD_OPTION(coef0, NAN, "coef0");
    EXPECT_BAD_OPTION(tolerance, 0, "tolerance");
    EXPECT_BAD_OPTION(cache_megabytes, INFINITY, "cache");
    EXPECT_BAD_OPTION(method, 3, "method");
    EXPECT_BAD_OPTION(working_set, 1, "working_set");
    EXPECT_BAD_OPTION(weight_count, 1, "weights is NULL");
    EXPECT(model == NULL);
    EXPECT_REFUSED(qpkit_svm_train(NULL, y, NULL, NULL, &model, NULL), "X is NULL");
    EXPECT_REFUSED(qpkit_svm_train(&X, NULL, NULL, NULL, &model, NULL), "y is NULL");
    EXPECT_REFUSED(qpkit_svm_train(&X, y, NULL, NULL, NULL, NULL), "model is NULL");
    EXPECT_REFUSED(qpkit_svm_predict(NULL, &X, NULL, NULL, NULL), "model is NULL");

    /* An older caller's options end before the method, which then has its default. */
    bad = linear(), bad.method = 99, bad.size = offsetof(qpkit_svm_options, method);
    EXPECT(qpkit_svm_train(&X, y, &bad, NULL, &model, NULL) == QPKIT_OK);
    qpkit_svm_model_free(model);
}

int main(void)
{
    qpkit_svm_options options = linear();
    qpkit_svm_model *model;
    qpkit_svm_info info = {.size = sizeof info};
    EXPECT(qpkit_svm_train(&X, y, &options, NULL, &model, &info) == QPKIT_OK);
    EXPECT(info.status == QPKIT_STATUS_SOLVED);
    EXPECT_NEAR(info.objective, -0.5, 1e-9);
    expect_widest_margin(model);
    test_parts(model);
    test_files(model);
    qpkit_svm_model_free(model);
    qpkit_svm_model_free(NULL);
    test_options();
    test_bad_training();
    return summary("svm");
}
