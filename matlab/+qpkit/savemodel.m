function savemodel(file, model, varargin)
%SAVEMODEL Save a support vector machine as a LIBSVM model file.
%   qpkit.savemodel(FILE, MODEL) writes a file for qpkit.loadmodel or LIBSVM's
%   svm-predict, with every digit. After an error FILE holds what it held before.
%   The format has no place for sv_indices, and ProbA and ProbB are left out.
%
%   qpkit.savemodel(FILE, MODEL, 'FirstIndex', 0) numbers the features from 0, for
%   svm-predict on data files that do so.
%
%   Example:
%       model = qpkit.svmtrain([1; 1; -1; -1], [0; 1; 2; 3], '-t 0');
%       file = tempname();
%       qpkit.savemodel(file, model);
%       delete(file);
%
%   See also qpkit.loadmodel, qpkit.svmtrain.

narginchk(2, Inf);
options = qpkit.internal.options({'FirstIndex'}, varargin);
qpkit_mex('savemodel', qpkit.internal.file_name(file), model, options);
end
