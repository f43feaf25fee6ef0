function qpkit_setup(mode)
%QPKIT_SETUP Put qpkit's functions on the path.
%   QPKIT_SETUP makes all of qpkit callable, with its quadprog in front.
%   QPKIT_SETUP('nodropin') leaves the host's own quadprog in place.

root = fileparts(mfilename('fullpath'));
addpath(root, fullfile(root, 'reports'), fullfile(root, 'experiments'));
if nargin == 0 || ~strcmp(mode, 'nodropin')
    addpath(fullfile(root, 'dropin'));
end
end
