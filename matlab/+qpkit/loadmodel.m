function model = loadmodel(file, varargin)
%LOADMODEL Load a support vector machine from a LIBSVM model file.
%   MODEL = qpkit.loadmodel(FILE) reads a c_svc or epsilon_svr model that qpkit or
%   LIBSVM saved. Its sv_indices, ProbA and ProbB are empty.
%
%   Features count from 1, unless the file uses the index 0.
%   qpkit.loadmodel(FILE, 'FirstIndex', 0) says in advance that they count from 0.
%
%   Example:
%       file = tempname();
%       qpkit.savemodel(file, qpkit.svmtrain([1; 1; -1; -1], [0; 1; 2; 3], '-t 0'));
%       model = qpkit.loadmodel(file);
%       delete(file);
%
%   See also qpkit.savemodel, qpkit.svmpredict.

narginchk(1, Inf);
options = qpkit.internal.options({'FirstIndex'}, varargin);
model = qpkit_mex('loadmodel', qpkit.internal.file_name(file), options);
end
