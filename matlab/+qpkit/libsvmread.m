function [y, X, first] = libsvmread(file, varargin)
%LIBSVMREAD Read a data file in LIBSVM's format.
%   [Y, X] = qpkit.libsvmread(FILE) reads lines of the form
%   "label index:value index:value ...", into the column Y and the rows of the
%   sparse matrix X. Blank lines, and comments from # on, are skipped. Any line
%   ending will do, and so will UTF-16. An error names the line.
%
%   Indices count from 1, unless the file uses the index 0.
%   [Y, X, FIRST] = qpkit.libsvmread(FILE) tells which, and
%   qpkit.libsvmread(FILE, 'FirstIndex', FIRST) says so in advance: a test file
%   that counts from 0 need not happen to use that index.
%
%   Example:
%       file = tempname();
%       id = fopen(file, 'w');
%       fprintf(id, '+1 1:0.5 3:2\n-1 2:1\n');
%       fclose(id);
%       [y, X] = qpkit.libsvmread(file);
%       delete(file);
%
%   See also qpkit.svmtrain.

narginchk(1, Inf);
options = qpkit.internal.options({'FirstIndex'}, varargin);
[y, X, first] = qpkit_mex('libsvmread', qpkit.internal.file_name(file), options);
end
